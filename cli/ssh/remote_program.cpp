#include "cli/ssh/remote_program.h"

#include <sys/wait.h>
#include <csignal>
#include <thread>

#include "cli/run/run.h"
#include "os/blocked_signals.h"
#include "os/local_sockets.h"
#include "os/message_socket.h"
#include "os/process.h"
#include "os/variables.h"
#include "proto/wire/reader.h"

namespace glrelay::cli {
namespace {

std::runtime_error tunnel_is_gone() {
  return std::runtime_error("the tunnel to the machine that renders has gone");
}

void read_request(os::MessageSocket& control, RunOptions& options) {
  while (const auto message = control.receive()) {
    const std::string_view text = proto::as_text(message->bytes);
    if (message->kind == kStart) return;
    if (message->kind == kArgument) options.program.emplace_back(text);
    if (message->kind == kCodec) options.codec = text;
    if (message->kind == kSync) options.sync = text;
    if (message->kind == kErrors) options.errors = text;
  }
  throw tunnel_is_gone();
}

// `run` passes them on. Without a terminal, sshd would leave the program running when the connection ends.
void take_signals(os::MessageSocket& control) {
  while (const auto message = control.receive()) {
    if (message->kind == kSignal)
      kill(getpid(), std::atoi(std::string(proto::as_text(message->bytes)).c_str()));
  }
  kill(getpid(), SIGHUP);
}

}  // namespace

int run_for_other_host(const std::string& folder) {
  // It stays open until the process ends, and in a keeper that goes on.
  const int socket = os::connect_to(folder + "/" + kControlSocket).release();
  if (socket < 0) throw tunnel_is_gone();
  static auto& control = *new os::MessageSocket(socket);
  RunOptions options;
  options.server.address = "unix:" + folder + "/" + kServerSocket;
  read_request(control, options);
  if (options.program.empty()) options.program = {os::variable("SHELL", "/bin/sh"), "-l"};
  options.take_stats = [](const std::string& stats) { control.send(kStats, proto::as_bytes(stats)); };
  options.start_threads = [] {
    const os::BlockedSignals blocked;
    std::thread([] { take_signals(control); }).detach();
  };
  return os::shell_status(run_to_end(options));
}

}  // namespace glrelay::cli
