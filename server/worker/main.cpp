// A worker: one process for one client, so that a driver's crash is that client's alone.
#include <malloc.h>

#include <mutex>

#include "os/message_socket.h"
#include "os/sharing/sealed_memory.h"
#include "os/tasks.h"
#include "proto/relay.pb.h"
#include "proto/wire/shared_frames.h"
#include "render_core/session.h"
#include "server/worker/preview.h"
#include "server/worker/screen_socket.h"
#include "server/worker/start_driver.h"
#include "server/worker/watchdog.h"

namespace glrelay::server {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPreviewInterval{500};

struct WorkerSettings {
  std::string backend;
  std::string device;
  render::SessionLimits limits;
  uint64_t batch_time;
  bool sends_previews;
  bool has_screen;
};

os::MessageSocket to_server(kWorkerSocket);
std::mutex to_server_mutex;
Watchdog watchdog;

void send_message(WorkerMessageKind kind, proto::Bytes head, proto::Bytes tail = {}) {
  const std::lock_guard lock(to_server_mutex);
  std::ranges::copy(head, static_cast<std::byte*>(to_server.reserve(head.size())));
  watchdog.waits_for_client = true;
  if (!to_server.send(kind, tail)) _exit(0);  // The server has let this client go.
  watchdog.waits_for_client = false;
}

void send_preview(const std::function<pixels::SharedPicture()>& take_picture) {
  static Clock::time_point due;
  const pixels::SharedPicture picture = Clock::now() >= due ? take_picture() : nullptr;
  if (!picture) return;
  send_message(kPreview, proto::as_bytes(make_preview(picture->view())));
  due = Clock::now() + kPreviewInterval;
}

// The sandbox allows no shared mapping, and the worker keeps no descriptor of this one.
render::SharedMemory map_shared_memory(const std::string& ticket) {
  const std::span<std::byte> bytes = os::map_sealed_file(os::Descriptor(kSharedFile), proto::kSharedBytes);
  return {bytes, bytes.empty() ? "" : ticket};
}

[[noreturn]] void serve(const WorkerSettings& settings, const std::string& ticket) {
  const render::SharedMemory memory = map_shared_memory(ticket);
  os::usable_cores();
  StartedDriver driver = start_driver(settings.backend, settings.device, settings.limits.memory);
  watchdog.start(settings.batch_time);
  send_message(kReady, proto::as_bytes(driver.about.SerializeAsString()));
  // Never destroyed: a failure is reported without waiting for a driver that may be stuck.
  auto& session = *new render::Session(
      *driver.backend.release(), settings.limits,
      [](const render::OutgoingMessage& out) {
        for (const uint32_t& opcode : out.wrong_claims)
          send_message(kWrongClaim, std::as_bytes(std::span(&opcode, 1)));
        send_message(out.ends_frame ? kFrameForClient : kForClient, out.head, out.tail);
      },
      &driver.about, settings.has_screen ? new ScreenSocket(kScreenSocket, memory.ticket) : nullptr, memory);
  // Between swaps or read-backs a picture is half drawn, so only a program that makes neither is looked at
  // after any message.
  bool has_whole_pictures = false;
  session.watch_read_backs([&](const auto& picture) {
    has_whole_pictures = true;
    send_message(kReadBack, {});
    if (settings.sends_previews) send_preview(picture);
  });
  v1::ClientMessage message;
  while (const auto received = to_server.receive()) {
    const auto arrived = proto::Reader(received->bytes).get<double>();
    const proto::Bytes bytes = received->bytes.subspan(sizeof arrived);
    if (!message.parse_in_place(bytes.data(), bytes.size()))
      throw std::runtime_error("the client sent something that is no ClientMessage");
    ++watchdog.progress;
    session.handle(message, arrived);
    has_whole_pictures = has_whole_pictures || message.has_swap_buffers();
    if (settings.sends_previews && (message.has_swap_buffers() || !has_whole_pictures))
      send_preview([&] { return session.picture(); });
    ++watchdog.progress;
  }
  ++watchdog.progress;
  session.finish();
  _exit(0);
}

}  // namespace
}  // namespace glrelay::server

int main(int argc, char** argv) {
  if (argc != 10) {
    std::fputs("glrelay-worker is started by \"glrelay serve\"\n", stderr);
    return 2;
  }
  // The server process ends this input once it has opened the file that tells of our memory.
  std::string ticket;
  for (char next = 0; TEMP_FAILURE_RETRY(read(STDIN_FILENO, &next, 1)) > 0;) ticket += next;
  // Mesa 22 does not know this variable, and takes the process's name.
  if (char* program = std::getenv("MESA_DRICONF_EXECUTABLE_OVERRIDE"))
    program_invocation_name = program_invocation_short_name = program;
  // Large buffers come and go with every message. Handing them back to the kernel each time costs page faults.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  try {
    const auto number = [&](int at) { return static_cast<uint32_t>(std::stoul(argv[at])); };
    glrelay::server::serve({argv[1],
                            argv[2],
                            {number(3), number(4), number(5), std::stoull(argv[6])},
                            number(7),
                            number(8) != 0,
                            number(9) != 0},
                           ticket);
  } catch (const std::exception& error) {
    const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    const char* reason = out_of_memory ? "the client's worker ran out of memory" : error.what();
    glrelay::server::send_message(glrelay::server::kFailure, glrelay::proto::as_bytes(reason));
    _exit(1);
  }
}
