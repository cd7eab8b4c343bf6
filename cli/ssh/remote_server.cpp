#include "cli/ssh/remote_server.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>

#include <future>

#include "cli/ssh/login.h"
#include "cli/ssh/stop_signals.h"
#include "cli/ssh/tunnel.h"
#include "os/amounts.h"
#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"
#include "os/variables.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {
namespace {

// A laptop may sleep for a night.
constexpr const char* kUsualResumeTime = "43200";
constexpr uint64_t kLongestResumeTime = uint64_t{7} * 24 * 3600;
// A host may ban an address whose logins fail again and again.
constexpr int kMostRefusals = 2;
constexpr double kLongestPause = 15;
// In the server's folder. Each tunnel has a connection to it, on which a byte tells the server to end.
constexpr const char* kHolderSocket = "/holder";

uint64_t seconds_in(const std::string& text) {
  const uint64_t seconds = os::parse_count(text).value_or(UINT64_MAX);
  if (seconds > kLongestResumeTime)
    throw std::runtime_error("GLRELAY_SSH_RESUME_TIME is \"" + os::printable(text) +
                             "\"; it has to be seconds, up to a week");
  return seconds;
}

bool is_ready_within(int descriptor, double seconds) {
  pollfd source{descriptor, POLLIN, 0};
  return poll(&source, 1, static_cast<int>(1000 * seconds)) > 0;
}

class NearEnd {
 public:
  explicit NearEnd(Destination destination) : destination_(std::move(destination)) { log_in(); }

  void run(int listener) {
    for (;;) {
      const Tunnel::Outcome outcome = Tunnel(login_->input(), login_->output(), listener).run(stop_.get());
      login_.reset();
      if (outcome == Tunnel::kStopped) return;
      if (outcome == Tunnel::kLeft)
        return say("the server that ssh has started on " + destination_.host + " has ended");
      const std::string news = "the ssh connection to " + destination_.host + " has ended";
      if (seconds_ == 0) return say(news);
      say(news + "; logging in again");
      if (!log_in_again()) return;
    }
  }

 private:
  static void say(const std::string& line) { std::fprintf(stderr, "glrelay: %s\n", line.c_str()); }

  void log_in() {
    login_.emplace(destination_, std::vector<std::string>{"-x", "-a", "-o", "ClearAllForwardings=yes"},
                   std::vector<std::string>{"server", os::variable("GLRELAY_BACKEND"),
                                            os::variable("GLRELAY_DEVICE"), std::to_string(seconds_), folder_},
                   stop_.get());
    folder_ = login_->greeting();
  }

  bool log_in_again() {
    const double deadline = os::now() + static_cast<double>(seconds_);
    int refusals = 0;
    for (double pause = 0.1; !is_ready_within(stop_.get(), pause); pause = std::min(2 * pause, kLongestPause))
      try {
        log_in();
        return say("ssh is connected to " + destination_.host + " again"), true;
      } catch (const LoginFailure& failure) {
        refusals += failure.has_answered ? 1 : 0;
        if (refusals == kMostRefusals || os::now() + pause > deadline) return say(failure.what()), false;
      }
    return false;
  }

  const Destination destination_;
  const uint64_t seconds_ = seconds_in(os::variable("GLRELAY_SSH_RESUME_TIME", kUsualResumeTime));
  const os::Descriptor stop_ = catch_stop_signals({os::stop_signal()});
  std::string folder_;
  std::optional<Login> login_;
};

// Until the holder lets go of this tunnel, or it ends.
void carry_for(const std::string& folder, const os::Descriptor& holder, bool is_first) {
  greet(folder);
  Tunnel tunnel(STDIN_FILENO, STDOUT_FILENO, [&] { return os::connect_to(folder + "/socket"); });
  const Tunnel::Outcome outcome = tunnel.run(holder.get());
  // With no session, a new server will do as well.
  if (outcome == Tunnel::kLeft || (is_first && outcome == Tunnel::kBroken && tunnel.connections() == 0))
    holder.write_all("", 1);
  const os::Descriptor nowhere(open("/dev/null", O_RDWR | O_CLOEXEC));
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO}) dup2(nowhere.get(), standard);
}

// Returns when the server is no longer wanted. A new tunnel replaces one whose break sshd has not noticed yet.
void hold(const os::Descriptor& listener, os::Descriptor tunnel, int stop, uint64_t seconds) {
  for (;;) {
    std::array<pollfd, 3> sources = {
        {{stop, POLLIN, 0}, {tunnel.get(), POLLIN, 0}, {listener.get(), POLLIN, 0}}};
    if (poll(sources.data(), sources.size(), tunnel ? -1 : static_cast<int>(1000 * seconds)) == 0 ||
        sources[0].revents != 0)
      return;
    if (char word = 0; sources[1].revents != 0 && read(tunnel.get(), &word, 1) > 0) return;
    if (sources[1].revents != 0) tunnel = {};
    if (sources[2].revents != 0) tunnel = os::accept_from(listener);
  }
}

}  // namespace

int stand_in_for_server(const Destination& destination, const std::filesystem::path& socket) {
  // What ssh leaves behind, such as its proxy, is no process of the program's.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  os::close_log_at(os::close_log_signal());
  int status = 0;
  try {
    NearEnd near(destination);
    const os::Descriptor listener = os::listen_at(socket);
    std::puts("listening");
    std::fflush(stdout);
    near.run(listener.get());
  } catch (const std::runtime_error& error) {
    std::puts(error.what());
    status = 1;
  }
  unlink(socket.c_str());
  rmdir(socket.parent_path().c_str());
  return status;
}

int serve_other_host(const ServerRequest& request) {
  std::signal(SIGPIPE, SIG_IGN);
  if (const std::string earlier = request.folder + kHolderSocket;
      !request.folder.empty() && os::is_in_own_folder(earlier)) {
    if (const os::Descriptor holder = os::connect_to(earlier))
      return carry_for(request.folder, holder, false), 0;
  }
  if (!request.backend.empty()) setenv("GLRELAY_BACKEND", request.backend.c_str(), 1);
  if (!request.device.empty()) setenv("GLRELAY_DEVICE", request.device.c_str(), 1);
  // The server's end is one of the reasons to stop, but its being stopped is none.
  struct sigaction only_ends {};
  only_ends.sa_flags = SA_NOCLDSTOP;
  sigaction(SIGCHLD, &only_ends, nullptr);
  const os::Descriptor stop = catch_stop_signals({SIGTERM, SIGHUP, SIGINT, SIGCHLD});
  os::PrivateFolder own;
  const std::string folder = own.path();
  std::vector<std::string> command = server::server_command();
  command.insert(command.end(), {"--resume-time", request.resume_time});
  const server::PrivateServer server(std::move(own), command);
  const os::Descriptor listener = os::listen_at(folder + kHolderSocket);
  auto [tunnel, holder] = os::make_socket_pair();
  const auto first = std::async(std::launch::async, [&folder, holder = std::move(holder)]() mutable {
    carry_for(folder, os::Descriptor(std::move(holder)), true);
  });
  hold(listener, std::move(tunnel), stop.get(), seconds_in(request.resume_time));
  return 0;
}

}  // namespace glrelay::cli
