#include "cli/ssh/ssh.h"

#include <poll.h>
#include <sys/random.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include "cli/run/keeper.h"
#include "cli/ssh/login.h"
#include "cli/ssh/remote_program.h"
#include "cli/ssh/tunnel.h"
#include "client_lib/fronts/windows/x11/screen.h"
#include "client_lib/link/stats/report.h"
#include "os/blocked_signals.h"
#include "os/clock.h"
#include "os/process.h"
#include "os/random.h"
#include "proto/wire/reader.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {
namespace {

// After the program, for as long as one of its processes is left and might yet connect.
constexpr double kLongestIdle = 3;
constexpr size_t kLargestStats = 1 << 20;

// The threads end with the process.
void start_screen(os::Descriptor listener, const std::string& server) {
  const uint64_t id = os::random_number();
  const os::BlockedSignals blocked;
  std::thread([id, server, listener = std::move(listener)] {
    while (os::Descriptor worker = os::accept_from(listener))
      std::thread([id, server, worker = std::move(worker)] {
        windows::serve_screen(worker.get(), id, server);
      }).detach();
  }).detach();
}

// ssh expands what follows a percent sign.
std::string control_path(const std::string& folder) {
  std::string path;
  for (const char letter : folder) path.append(letter == '%' ? 2 : 1, letter);
  return path + "/ssh";
}

class TunnelThread {
 public:
  TunnelThread(const Login& login, std::vector<std::string> targets)
      : tunnel_(login.input(), login.output(), {}, std::move(targets)) {
    const os::BlockedSignals blocked;
    thread_ = std::thread([this] { tunnel_.run(stop_.first.get()); });
  }
  TunnelThread(const TunnelThread&) = delete;
  TunnelThread& operator=(const TunnelThread&) = delete;
  ~TunnelThread() {
    stop_.second = {};
    thread_.join();
  }

  size_t connections() const { return tunnel_.connections(); }

 private:
  Tunnel tunnel_;
  std::pair<os::Descriptor, os::Descriptor> stop_ = os::make_pipe();
  std::thread thread_;
};

// The near end of the control socket.
class Control {
 public:
  Control(const std::string& path, const RunOptions& options)
      : path_(path), options_(options), listener_(os::listen_at(path)) {}

  // What to wait for; -1 once the far end has closed.
  int descriptor() const { return listener_ ? listener_.get() : socket_.get(); }
  bool is_open() const { return static_cast<bool>(socket_); }
  bool has_ended() const { return has_ended_; }

  void serve() {
    if (listener_) return start();
    // The far end sends one message, and it is not worth a thread to bound the wait for its rest.
    const timeval patience{5, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    const auto message = messages_->receive();
    if (!message) return void(socket_ = {});
    if (message->kind != kStats) return;
    has_ended_ = true;
    if (!options_.stats.empty())
      client::write_stats(std::string(proto::as_text(message->bytes)), options_.stats);
  }

  void pass(int signal) { send(kSignal, std::to_string(signal)); }

 private:
  void start() {
    socket_ = os::accept_from(listener_);
    listener_ = {};
    unlink(path_.c_str());
    messages_.emplace(socket_.get(), kLargestStats);
    for (const std::string& argument : options_.program) send(kArgument, argument);
    send(kCodec, options_.codec);
    send(kSync, options_.sync);
    send(kErrors, options_.errors);
    send(kStart, "");
  }

  void send(ControlMessage kind, const std::string& text) { messages_->send(kind, proto::as_bytes(text)); }

  const std::string path_;
  const RunOptions& options_;
  os::Descriptor listener_;
  os::Descriptor socket_;
  std::optional<os::MessageSocket> messages_;
  bool has_ended_ = false;
};

// Passes signals on, until the program has ended and nothing that it has left behind is drawing.
int supervise(pid_t session, Control& control, const TunnelThread& tunnel, const sigset_t& passed) {
  const os::Descriptor signals(signalfd(-1, &passed, SFD_NONBLOCK | SFD_CLOEXEC));
  std::optional<int> status;
  for (double busy_at = 0; !status || (control.is_open() && os::now() < busy_at + kLongestIdle);) {
    std::array<pollfd, 2> sources = {{{control.descriptor(), POLLIN, 0}, {signals.get(), POLLIN, 0}}};
    poll(sources.data(), sources.size(), status ? 100 : -1);
    if (sources[0].revents != 0) control.serve();
    if (!status || tunnel.connections() > 1) busy_at = os::now();
    if (int ended = 0; !status && waitpid(session, &ended, WNOHANG) == session)
      status = os::shell_status(ended);
    signalfd_siginfo info{};
    if (read(signals.get(), &info, sizeof info) <= 0 || info.ssi_signo == SIGCHLD || info.ssi_signo == SIGWINCH)
      continue;
    const auto signal = static_cast<int>(info.ssi_signo);
    if (status || !control.is_open()) return status.value_or(128 + signal);
    control.pass(signal);
  }
  return *status;
}

}  // namespace

int ssh(const Destination& destination, const RunOptions& options) {
  if (!options.stats.empty()) client::check_stats_path(options.stats);
  std::signal(SIGCHLD, SIG_DFL);
  os::PrivateFolder folder;
  const std::string path = folder.path();
  std::vector<std::string> command = server::server_command();
  command.insert(command.end(), {"--screen", path + "/screen"});
  start_screen(os::listen_at(command.back()), server::PrivateServer::socket_in(folder));
  const server::PrivateServer server(std::move(folder), command);

  const Login login(destination, {"-X", "-M", "-S", control_path(path), "-o", "ControlPersist=no"}, {"listen"});
  const sigset_t passed = passed_signals();
  sigprocmask(SIG_BLOCK, &passed, nullptr);
  Control control(path + "/" + kControlSocket, options);
  const TunnelThread tunnel(login, {server.socket(), path + "/" + kControlSocket});
  const bool has_terminal = isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0;
  const pid_t session = start_ssh(destination.command({"-X", "-q", has_terminal ? "-t" : "-T", "-S",
                                                       control_path(path), "-o", "ControlMaster=no"},
                                                      {"run", login.greeting()}),
                                  {});
  const int status = supervise(session, control, tunnel, passed);
  if (status == 255 && !control.has_ended()) destination.say_connection_ended();
  return status;
}

}  // namespace glrelay::cli
