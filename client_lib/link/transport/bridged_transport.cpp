// The program's side of bridge.h.
#include <dlfcn.h>
#include <glrelay/glrelay.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <sstream>

#include "client_lib/link/guest/calls.h"
#include "client_lib/link/transport/bridge.h"
#include "os/blocked_signals.h"
#include "os/guest/detached_process.h"
#include "os/printable.h"
#include "os/sharing/shared_memory.h"
#include "os/variables.h"
#include "proto/wire/reader.h"

namespace glrelay::client {
namespace {

// It is beside libglrelay, also when this is linked into the glrelay command.
std::string find_bridge() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&proc_address), &self);
  return std::filesystem::absolute(self.dli_fname).parent_path() / "glrelay-bridge";
}

// Found while loading, before the program can change its working directory.
const std::string& kBridge = *new std::string(find_bridge());

// What is preloaded may be how this machine looks names up or reaches the network. It must not take the place
// of one of the bridge's own libraries.
std::string harmless_preloads(std::string list) {
  constexpr std::array kOwn = {"libstdc++", "libgcc_s", "protobuf",  "grpc",
                               "absl",      "libssl",   "libcrypto", "libglrelay"};
  std::ranges::replace(list, ':', ' ');
  std::istringstream paths(list);
  std::string kept;
  for (std::string path; paths >> path;) {
    if (std::ranges::none_of(kOwn, [&](const char* name) { return path.find(name) != std::string::npos; }))
      kept += path + " ";
  }
  return kept;
}

std::vector<std::string> bridge_environment() {
  std::vector<std::string> kept;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("LD_")) kept.emplace_back(*entry);
  }
  if (const char* preloads = std::getenv("LD_PRELOAD"))
    kept.push_back("LD_PRELOAD=" + harmless_preloads(preloads));
  kept.push_back(kLibraryPathVariable + ("=" + os::variable("LD_LIBRARY_PATH")));
  return kept;
}

class BridgedTransport final : public Transport {
 public:
  explicit BridgedTransport(const TransportOptions& options) {
    for (const auto field : kOptionFields) {
      const size_t size = std::strlen(options.*field);
      void* place = size <= os::MessageRing::kLargestMessage ? memory_->to_server.reserve(size) : nullptr;
      if (place == nullptr) throw Error("the certificates are too large");
      std::memcpy(place, options.*field, size);
      memory_->to_server.send(kOption);
    }
  }

  void start() override {
    memory_->program.give();
    const os::Descriptor file = shared_.take_file();
    if (spawn(environment_, file)) return;
    // The program's library path may hold older copies of the bridge's libraries, or the only ones.
    std::vector<std::string> with_path = environment_;
    with_path.push_back("LD_LIBRARY_PATH=" + library_path_);
    if (library_path_.empty() || !spawn(with_path, file))
      throw Error(os::printable(kBridge) + " does not start; run it by hand to see what it lacks");
  }

  std::optional<Received> receive() override {
    os::MessageRing& ring = memory_->from_server;
    std::optional<os::MessageRing::Message> message;
    for (bool is_gone = false; !ring.is_closed() && !(message = ring.receive());
         is_gone = memory_->bridge.has_ended()) {
      if (is_gone)
        throw Error("glrelay-bridge, the process that held the connection to the server, has been killed");
    }
    if (!message) return std::nullopt;
    if (message->kind == kWarning)
      return guest::say(os::printable(proto::as_text(message->bytes), 400)), receive();
    if (message->kind == kEndedByFault) throw proto::ProtocolError(std::string(proto::as_text(message->bytes)));
    if (message->kind != kRelayed) {
      reached_server_ = message->kind == kEndedByServer;
      reason_ = proto::as_text(message->bytes);
      return std::nullopt;
    }
    return Received{message->bytes.subspan(sizeof(Arrival)), proto::Reader(message->bytes).get<Arrival>()};
  }

  Ending finish() override {
    cancel();
    memory_->program.withdraw();
    return {reached_server_, reason_.c_str(), memory_->end_cause};
  }

  void* reserve(size_t size) override {
    if (size > proto::kMaxMessageBytes) throw Error("a message for the server is too large");
    for (os::MessageRing& ring = memory_->to_server;; guest::let_overdue_signals_in()) {
      if (void* place = ring.reserve(size); place != nullptr || ring.is_closed()) return place;
    }
  }

  void send(bool more) override { memory_->to_server.send(more ? kRelayedMore : kRelayed, more); }

  void leave() override {
    if (reserve(0) == nullptr) return;
    memory_->to_server.send(kLeave);
    while (!memory_->has_left && !memory_->to_server.is_closed()) usleep(100);
  }

  void cancel() override {
    memory_->to_server.close();
    memory_->from_server.close();
  }

 private:
  bool spawn(const std::vector<std::string>& environment, const os::Descriptor& file) try {
    const os::BlockedSignals blocked;
    std::vector<std::string> command = os::emulator_command();
    command.insert(command.end(), {kBridge, shared_.name()});
    os::spawn_detached(command, environment, file.get());
    return memory_->bridge.was_given();
  } catch (const std::system_error& error) {
    throw Error("cannot run " + os::printable(kBridge) + " (" + error.code().message() + ")");
  }

  const std::vector<std::string> environment_ = bridge_environment();
  const std::string library_path_ = std::getenv("LD_LIBRARY_PATH") ? std::getenv("LD_LIBRARY_PATH") : "";
  os::SharedMemory shared_{sizeof(BridgeMemory)};
  BridgeMemory* const memory_ = static_cast<BridgeMemory*>(shared_.data());
  bool reached_server_ = false;
  std::string reason_ = "cancelled";
};

}  // namespace

TransportPointer open_transport(const TransportOptions& options) try {
  return std::make_unique<BridgedTransport>(options);
} catch (const std::system_error& error) {
  throw Error("cannot share memory with glrelay-bridge (" + error.code().message() + ")");
}

}  // namespace glrelay::client
