// glrelay-bridge: see transport/bridge.h.
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <deque>
#include <mutex>
#include <thread>

#include "client_lib/bridge/failover.h"
#include "client_lib/bridge/grpc_session.h"
#include "client_lib/bridge/own_servers.h"
#include "client_lib/bridge/video_frames.h"
#include "client_lib/link/transport/bridge.h"
#include "os/clock.h"
#include "os/process.h"
#include "os/sharing/shared_memory.h"
#include "proto/wire/reader.h"

namespace glrelay::client {
namespace {

// The first process ends once the second has given its sign, or has failed to.
void detach(os::LifeSign& sign) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) _exit(1);
  if (fork() != 0) {
    close(ends[1]);
    _exit(static_cast<int>(read(ends[0], ends.data(), 1)));
  }
  // A signal that kills the program's whole group has to leave someone to tell the server.
  setpgid(0, 0);
  sign.give();
  close(ends[0]);
  close(ends[1]);
}

// Nothing once the ring is closed.
std::optional<os::MessageRing::Message> next_message(os::MessageRing& ring) {
  for (;;) {
    if (const auto message = ring.receive(); message || ring.is_closed()) return message;
  }
}

void* room_in(os::MessageRing& ring, size_t size) {
  for (;;) {
    if (void* memory = ring.reserve(size); memory != nullptr || ring.is_closed()) return memory;
  }
}

void pass_to_server(BridgeMemory& memory, GrpcSession& server, VideoFrames& video) {
  // A message that could be awaited is held back only while the next is there already, to leave with it.
  bool is_awaited = false;
  while (const auto message = next_message(memory.to_server)) {
    if (message->kind != kLeave) {
      is_awaited = is_awaited || message->kind == kRelayed;
      const bool holds = !is_awaited || memory.to_server.has_next();
      server.send(video.note_sent(message->bytes), holds);
      is_awaited = is_awaited && holds;
    } else {
      server.leave();
      memory.has_left = true;
    }
  }
}

// A warning can come from any thread.
class ToProgram {
 public:
  explicit ToProgram(os::MessageRing& ring) : ring_(ring) {}

  // `fill` writes the message, and says whether to send it.
  void relay(const Arrival& arrival, size_t size, const std::function<bool(std::byte*)>& fill) {
    const std::lock_guard lock(mutex_);
    auto* memory = static_cast<std::byte*>(room_in(ring_, sizeof arrival + size));
    if (memory == nullptr) return;
    std::memcpy(memory, &arrival, sizeof arrival);
    if (fill(memory + sizeof arrival)) ring_.send(kRelayed);
  }

  void send_text(BridgeMessage kind, std::string_view text) {
    const std::lock_guard lock(mutex_);
    if (void* memory = room_in(ring_, text.size()))
      std::ranges::copy(text, static_cast<char*>(memory)), ring_.send(kind);
  }

 private:
  os::MessageRing& ring_;
  std::mutex mutex_;
};

void pass_to_program(BridgeMemory& memory, GrpcSession& server, ToProgram& program, VideoFrames& video) try {
  v1::ServerMessage message;
  while (const std::optional<size_t> size = server.receive()) {
    Arrival arrival{os::now(), static_cast<uint32_t>(*size)};
    // Any other message is copied only once, straight into the ring.
    program.relay(arrival, *size, [&](std::byte* place) {
      server.copy_received(place);
      arrival.was_video = message.parse_in_place(place, *size) && message.frame().codec() == v1::CODEC_H264;
      if (arrival.was_video) message.mutable_frame()->mutable_pixels();  // It has to leave the ring's memory.
      return !arrival.was_video;
    });
    if (!arrival.was_video) continue;
    double since = os::now();
    video.decode(message.frame(), [&](const v1::ServerMessage& piece) {
      arrival.decoding = static_cast<float>(os::now() - since);
      program.relay(arrival, piece.ByteSizeLong(),
                    [&](std::byte* place) { return piece.SerializeToArray(place), true; });
      arrival.bytes = 0;
      since = os::now();
    });
  }
  const Ending ending = server.finish();
  memory.end_cause = ending.cause;
  program.send_text(ending.reached_server ? kEndedByServer : kEndedByNetwork, ending.reason);
} catch (const proto::ProtocolError& error) {
  program.send_text(kEndedByFault, error.what());
}

[[noreturn]] void serve(BridgeMemory& memory) {
  detach(memory.bridge);
  // The signals of os/job_signals.h have been blocked from the start.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  std::deque<std::string> texts;
  TransportOptions options{};
  for (const auto field : kOptionFields)
    options.*field = texts.emplace_back(proto::as_text(memory.to_server.receive().value().bytes)).c_str();
  ToProgram program(memory.from_server);
  try {
    if (const std::string line = replace_login(texts.front()); !line.empty() && *options.tries_once == '\0')
      program.send_text(kWarning, line);
  } catch (const std::runtime_error& error) {
    program.send_text(kWarning, error.what());
  }
  options.target = texts.front().c_str();
  const std::unique_ptr<GrpcSession> server =
      *options.journal_folder == '\0'
          ? GrpcSession::open(options)
          : open_with_failover(options, [&](const std::string& line) { program.send_text(kWarning, line); });
  VideoFrames video;
  std::thread([&] {
    server->start();
    std::thread([&] { pass_to_server(memory, *server, video); }).detach();
    pass_to_program(memory, *server, program, video);
  }).detach();
  while (!memory.program.has_ended(1)) {
  }
  memory.to_server.close();
  memory.from_server.close();
  memory.has_left ? server->leave() : server->abandon();
  _exit(0);
}

}  // namespace
}  // namespace glrelay::client

int main(int argc, char** argv) {
  using glrelay::client::BridgeMemory;
  // Those that the program has left open across exec.
  glrelay::os::close_from(STDERR_FILENO + 1);
  if (void* memory = glrelay::os::SharedMemory::attach(argc == 2 ? argv[1] : "", sizeof(BridgeMemory)))
    glrelay::client::serve(*static_cast<BridgeMemory*>(memory));
  std::fputs("glrelay-bridge is started by glrelay's GL library\n", stderr);
  return 2;
}
