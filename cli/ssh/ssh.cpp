#include "cli/ssh/ssh.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include "cli/run/keeper.h"
#include "cli/ssh/login.h"
#include "cli/ssh/remote_program.h"
#include "cli/ssh/terminal.h"
#include "cli/ssh/tunnel.h"
#include "client_lib/fronts/windows/x11/screen.h"
#include "client_lib/link/stats/report.h"
#include "client_lib/ways/login.h"
#include "os/blocked_signals.h"
#include "os/clock.h"
#include "os/job_signals.h"
#include "os/process.h"
#include "os/random.h"
#include "os/variables.h"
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

// What the other host's programs render on. Inside another `glrelay ssh`, that is the first one's machine.
class Renderer {
 public:
  Renderer() {
    if (!client::LoginWay::own().path.empty() && client::LoginWay::connect()) return;
    os::PrivateFolder folder;
    std::vector<std::string> command = server::server_command();
    command.insert(command.end(), {"--screen", folder.path() + "/screen"});
    start_screen(os::listen_at(command.back()), server::PrivateServer::socket_in(folder));
    own_.emplace(std::move(folder), command);
  }

  os::Descriptor connect() const { return own_ ? os::connect_to(own_->socket()) : client::LoginWay::connect(); }

 private:
  std::optional<server::PrivateServer> own_;
};

// The tunnel and its first streams, each with a thread.
class Streams {
 public:
  Streams(const Login& login, const Renderer& renderer, bool has_terminal)
      : tunnel_(login.input(), login.output(), [&renderer] { return renderer.connect(); }), control(attach()) {
    auto [ended, end] = os::make_pipe();
    output_ended = std::move(ended);
    const auto output = std::make_shared<os::Descriptor>(std::move(end));
    const os::BlockedSignals blocked;
    if (has_terminal) {
      terminal_.emplace();
      std::thread([output, stream = attach()] {
        if (NearTerminal::carry(stream)) output->write_all("", 1);
      }).detach();
    } else {
      std::thread([stream = attach()] { copy(STDIN_FILENO, stream.get()); }).detach();
      for (const int standard : {STDOUT_FILENO, STDERR_FILENO})
        std::thread([output, standard, stream = attach()] { copy(stream.get(), standard); }).detach();
    }
    thread_ = std::thread([this] { tunnel_.run(stop_.first.get()); });
  }
  Streams(const Streams&) = delete;
  Streams& operator=(const Streams&) = delete;
  ~Streams() {
    stop_.second = {};
    thread_.join();
  }

  size_t connections() const { return tunnel_.connections(); }

 private:
  os::Descriptor attach() {
    auto [ours, tunnels] = os::make_socket_pair();
    tunnel_.attach(std::move(tunnels));
    return std::move(ours);
  }

  // Others may share these descriptors, so they stay as they are, blocking or not.
  static void copy(int from, int to) {
    std::vector<char> bytes(1 << 16);
    const auto retries = [](int descriptor, short event) {
      pollfd wanted{descriptor, event, 0};
      return errno == EAGAIN && poll(&wanted, 1, -1) > 0;
    };
    for (ssize_t size = 0;
         (size = read(from, bytes.data(), bytes.size())) > 0 || (size < 0 && retries(from, POLLIN));) {
      for (ssize_t done = 0, written = 0; done < size; done += std::max<ssize_t>(written, 0)) {
        if ((written = write(to, &bytes[done], size - done)) < 0 && !retries(to, POLLOUT)) return;
      }
    }
  }

  Tunnel tunnel_;
  std::optional<NearTerminal> terminal_;
  std::pair<os::Descriptor, os::Descriptor> stop_ = os::make_pipe();
  std::thread thread_;

 public:
  const os::Descriptor control;
  // It is closed when all of the program's output has been written, and has a byte if the user wants to leave.
  os::Descriptor output_ended;
};

// The near end of the control stream.
class Control {
 public:
  Control(const os::Descriptor& stream, const RunOptions& options)
      : stream_(stream), options_(options), messages_(stream.get(), kLargestStats) {
    for (const std::string& argument : options.program) send(kArgument, argument);
    send(kCodec, options.codec);
    send(kSync, options.sync);
    send(kErrors, options.errors);
    send(kStart, "");
  }

  // What to wait for; -1 once the far end has closed.
  int descriptor() const { return is_open_ ? stream_.get() : -1; }
  std::optional<int> status() const { return status_; }

  // The far end's two messages come together.
  void serve() {
    while (const auto message = messages_.receive()) {
      const std::string text(proto::as_text(message->bytes));
      if (message->kind == kStatus) return void(status_ = std::atoi(text.c_str()));
      if (message->kind == kStats && !options_.stats.empty()) client::write_stats(text, options_.stats);
    }
    is_open_ = false;
  }

  void pass(int signal) { send(kSignal, std::to_string(signal)); }

 private:
  void send(ControlMessage kind, const std::string& text) { messages_.send(kind, proto::as_bytes(text)); }

  const os::Descriptor& stream_;
  const RunOptions& options_;
  os::MessageSocket messages_;
  bool is_open_ = true;
  std::optional<int> status_;
};

// Passes signals on, until the program and its output have ended and nothing that it has left behind is
// drawing. No status if the connection has ended first.
std::optional<int> supervise(Streams& streams, const RunOptions& options, sigset_t passed) {
  for (const int other : {SIGCHLD, SIGWINCH}) sigdelset(&passed, other);
  const os::Descriptor signals(signalfd(-1, &passed, SFD_NONBLOCK | SFD_CLOEXEC));
  Control control(streams.control, options);
  for (double busy_at = os::now();
       streams.output_ended || (control.descriptor() >= 0 && os::now() < busy_at + kLongestIdle);) {
    std::array<pollfd, 3> sources = {{{control.descriptor(), POLLIN, 0},
                                      {streams.output_ended.get(), POLLIN, 0},
                                      {signals.get(), POLLIN, 0}}};
    poll(sources.data(), sources.size(), control.status() ? 100 : -1);
    if (!control.status() || streams.connections() != 0) busy_at = os::now();
    if (sources[0].revents != 0) control.serve();
    if (char leaves = 0; sources[1].revents != 0 && read(sources[1].fd, &leaves, 1) > 0) break;
    if (sources[1].revents != 0) streams.output_ended = {};
    signalfd_siginfo info{};
    if (read(signals.get(), &info, sizeof info) <= 0) continue;
    if (control.status() || control.descriptor() < 0) return control.status().value_or(128 + info.ssi_signo);
    control.pass(static_cast<int>(info.ssi_signo));
  }
  return control.status();
}

}  // namespace

int ssh(const Destination& destination, const RunOptions& options, const std::string& nodes) {
  if (!options.stats.empty()) client::check_stats_path(options.stats);
  std::signal(SIGCHLD, SIG_DFL);
  const sigset_t broken_pipe = os::set_of({SIGPIPE});
  sigprocmask(SIG_BLOCK, &broken_pipe, nullptr);
  const Renderer renderer;
  const bool has_terminal = isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0;
  const std::vector<std::string> words = {"login", nodes, os::variable("TERM"),
                                          has_terminal ? NearTerminal::describe() : ""};
  std::optional<Login> login(std::in_place, destination, std::vector<std::string>{"-X"}, words);
  // A master forwards X only if it was started so.
  if (login->greeting().empty() && !os::variable("DISPLAY").empty() && destination.has_master()) {
    std::fprintf(stderr, "glrelay: the running ssh connection to %s does not forward X, so another is made\n",
                 destination.host.c_str());
    login.emplace(destination, std::vector<std::string>{"-X", "-S", "none"}, words);
  }

  const sigset_t passed = passed_signals();
  sigprocmask(SIG_BLOCK, &passed, nullptr);
  std::optional<Streams> streams(std::in_place, *login, renderer, has_terminal);
  const std::optional<int> status = supervise(*streams, options, passed);
  streams.reset();
  if (!status) std::fprintf(stderr, "glrelay: the ssh connection to %s has ended\n", destination.host.c_str());
  return status.value_or(255);
}

}  // namespace glrelay::cli
