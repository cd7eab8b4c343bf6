#include <glrelay/glrelay.h>
#include <spawn.h>
#include <sys/wait.h>

#include "client_lib/transport/bridge.h"
#include "os/message_socket.h"
#include "proto/wire/reader.h"

namespace glrelay::client {
namespace {

class BridgedTransport final : public Transport {
 public:
  BridgedTransport(int socket, const TransportOptions& options) : socket_(socket), messages_(socket) {
    for (const auto field : kOptionFields) options_.emplace_back(options.*field);
  }

  void start() override {
    for (const std::string& text : options_) messages_.send(kOption, proto::as_bytes(text));
  }

  bool receive(const void** data, size_t* size) override {
    const auto message = messages_.receive();
    if (!message) return false;
    if (message->kind != kRelayed) {
      reached_server_ = message->kind == kEndedByServer;
      reason_ = proto::as_text(message->bytes);
      return false;
    }
    *data = message->bytes.data();
    *size = message->bytes.size();
    return true;
  }

  Ending finish() override { return {reached_server_, reason_.c_str()}; }

  void* reserve(size_t size) override { return messages_.reserve(size); }
  bool send(bool /*more*/) override { return messages_.send(kRelayed); }
  void leave() override {}  // The bridge does, however the program ends.
  void cancel() override { shutdown(socket_, SHUT_RDWR); }

  void destroy() override {
    close(socket_);
    delete this;
  }

 private:
  int socket_;
  os::MessageSocket messages_;
  std::vector<std::string> options_;
  bool reached_server_ = false;
  std::string reason_ = "glrelay-bridge has ended";
};

}  // namespace

TransportPointer open_bridged_transport(const std::string& program, const TransportOptions& options) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw Error("cannot make a socket for " + program);
  TransportPointer transport(new BridgedTransport(ends[0], options));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, 1);
  std::array<char*, 2> arguments = {const_cast<char*>(program.c_str()), nullptr};
  pid_t pid = 0;
  const int error = posix_spawn(&pid, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw Error("cannot run " + program + " (" + std::strerror(error) + ")");
  waitpid(pid, nullptr, 0);  // It detaches at once, so the program never meets a child that it did not start.
  return transport;
}

}  // namespace glrelay::client
