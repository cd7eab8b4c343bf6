#include "cli/ssh/remote_program.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <csignal>
#include <future>
#include <thread>

#include "cli/run/run.h"
#include "cli/ssh/login.h"
#include "cli/ssh/stop_signals.h"
#include "cli/ssh/terminal.h"
#include "cli/ssh/tunnel.h"
#include "client_lib/ways/login.h"
#include "os/blocked_signals.h"
#include "os/local_sockets.h"
#include "os/message_socket.h"
#include "os/process.h"
#include "os/variables.h"
#include "proto/wire/reader.h"

namespace glrelay::cli {
namespace {

constexpr int kControlDescriptor = 3;

// A command's PATH often lacks what a login's modules add.
bool has_scheduler() {
  const std::vector<std::string> signs = {
      "srun",       "qsub",       "bsub",          "flux",
      "/etc/slurm", "/run/slurm", "/etc/pbs.conf", os::variable("SLURM_CONF", "srun")};
  return std::ranges::any_of(signs, os::can_find_program);
}

// The shell may have to run glrelay again, which may be in the cache. Some systems' profiles replace the PATH.
void offer_command() {
  setenv("GLRELAY", os::own_program().c_str(), 1);
  if (!os::can_find_program("glrelay"))
    setenv("PATH",
           (os::variable("PATH", "/usr/bin:/bin") + ":" + os::own_program().parent_path().string()).c_str(), 1);
}

bool read_request(os::MessageSocket& control, RunOptions& options) {
  while (const auto message = control.receive()) {
    const std::string_view text = proto::as_text(message->bytes);
    if (message->kind == kStart) return true;
    if (message->kind == kArgument) options.program.emplace_back(text);
    if (message->kind == kCodec) options.codec = text;
    if (message->kind == kSync) options.sync = text;
    if (message->kind == kErrors) options.errors = text;
  }
  return false;
}

// `run` passes them on.
void take_signals(os::MessageSocket& control) {
  while (const auto message = control.receive()) {
    if (message->kind == kSignal)
      kill(getpid(), std::atoi(std::string(proto::as_text(message->bytes)).c_str()));
  }
  kill(getpid(), SIGHUP);
}

// Returns the program's ends, as its descriptors from 0 on.
std::vector<os::Descriptor> attach_pipes(Tunnel& tunnel) {
  std::vector<os::Descriptor> its;
  for (int standard = STDIN_FILENO; standard <= STDERR_FILENO; ++standard) {
    auto [theirs, ours] = os::make_pipe();
    if (standard != STDIN_FILENO) std::swap(theirs, ours);
    tunnel.attach(std::move(ours));
    its.push_back(std::move(theirs));
  }
  return its;
}

}  // namespace

int hold_login(const LoginRequest& request) {
  const os::Descriptor stop = catch_stop_signals();
  const os::PrivateFolder folder;
  const std::string socket = folder.path() + "/socket";
  const os::Descriptor listener = os::listen_at(socket);
  offer_command();
  const auto way =
      client::LoginWay::offer(socket, request.nodes == "on" || (request.nodes == "auto" && has_scheduler()));

  Tunnel tunnel(STDIN_FILENO, STDOUT_FILENO, listener.get());
  auto [control, its_control] = os::make_socket_pair();
  tunnel.attach(std::move(control));
  std::optional<FarTerminal> terminal;
  auto [keys, tunnels_keys] = os::make_socket_pair();
  std::vector<os::Descriptor> its;
  if (request.terminal.empty()) {
    its = attach_pipes(tunnel);
  } else {
    setenv("TERM", request.terminal_type.c_str(), 1);
    its.push_back(terminal.emplace(request.terminal).take_device());
    tunnel.attach(std::move(tunnels_keys));
  }
  const pid_t runner =
      os::spawn({.arguments = {os::own_program(), "ssh-end", "run", socket},
                 .descriptors = {its[0].get(), its[1 % its.size()].get(), its.back().get(), its_control.get()},
                 .death_signal = 0});
  its.clear();
  its_control = {};
  // Both end with the process.
  auto [ended, end] = os::make_pipe();
  std::thread([runner, end = std::move(end)] { os::wait_for(runner); }).detach();
  if (terminal) {
    std::thread([own = std::move(*terminal), keys = std::move(keys), ended = std::move(ended)] {
      own.carry(keys, ended.get());
    }).detach();
  }

  way.announce(true);
  greet(os::variable("DISPLAY"));
  // When a later login ends, this one may be the newest again.
  const auto carried = std::async(std::launch::async, [&] { tunnel.run(stop.get()); });
  while (carried.wait_for(std::chrono::seconds(5)) == std::future_status::timeout) way.announce(false);
  way.withdraw();
  return 0;
}

int run_for_other_host(const std::string& socket) {
  setsid();
  ioctl(STDIN_FILENO, TIOCSCTTY, 0);
  std::signal(SIGPIPE, SIG_DFL);
  // It stays open until the process ends, and in a keeper that goes on.
  fcntl(kControlDescriptor, F_SETFD, FD_CLOEXEC);
  static auto& control = *new os::MessageSocket(kControlDescriptor);
  RunOptions options;
  const std::string from = os::variable("SSH_CLIENT", "another machine");
  options.server = {"unix:" + socket, {}, from.substr(0, from.find(' ')) + ", which has logged in with ssh"};
  if (!read_request(control, options)) return 1;
  if (options.program.empty()) options.program = {os::variable("SHELL", "/bin/sh"), "-l"};
  options.take_stats = [](const std::string& stats) { control.send(kStats, proto::as_bytes(stats)); };
  options.start_threads = [] {
    const os::BlockedSignals blocked;
    std::thread([] { take_signals(control); }).detach();
  };
  // The keeper returns here too.
  const pid_t self = getpid();
  const int status = os::shell_status(run_to_end(options));
  if (getpid() == self) control.send(kStatus, proto::as_bytes(std::to_string(status)));
  return status;
}

}  // namespace glrelay::cli
