#include "cli/run/keeper.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <cstring>
#include <filesystem>

#include "cli/run/local_rendering.h"
#include "cli/run/program_environment.h"
#include "cli/run/shared_path.h"
#include "os/clock.h"
#include "os/job_signals.h"
#include "os/printable.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

class Family {
 public:
  explicit Family(std::optional<server::PrivateServer>& server) : server_(server) {}

  // Returns the program's status.
  int wait_for(pid_t program) {
    for (int status = 0;;) {
      const pid_t ended = wait(&status);
      if (ended == program) return status;
      note_end(ended);
    }
  }

  // Whether any process is left but glrelay's own.
  bool has_others() {
    reap();
    const auto is_other = [&](pid_t child) { return os::name_of(child) != "glrelay-bridge"; };
    // A process that ends during one look may leave a child that the look has missed.
    return std::ranges::any_of(adopted(), is_other) || (reap(), std::ranges::any_of(adopted(), is_other));
  }

  // A bridge ends just after its program, once it has told the server.
  void wait_for_bridges() {
    for (const double until = os::now() + 2; reap(), !adopted().empty() && os::now() < until;)
      await_child(0, 100'000'000);
  }

  // A SIGTERM ends the wait too.
  void wait_for_others() {
    while (has_others() && await_child(60, 0) != SIGTERM) {
    }
  }

 private:
  static int await_child(time_t seconds, long nanoseconds) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    if (seconds != 0) sigaddset(&signals, SIGTERM);
    const timespec patience{seconds, nanoseconds};
    return sigtimedwait(&signals, nullptr, &patience);
  }

  void note_end(pid_t process) {
    if (server_) server_->note_reaped(process);
  }

  void reap() {
    for (pid_t ended = 0; (ended = waitpid(-1, nullptr, WNOHANG)) > 0;) note_end(ended);
  }

  std::vector<pid_t> adopted() const {
    std::vector<pid_t> children = os::children_of(getpid());
    if (server_) std::erase(children, server_->pid());
    return children;
  }

  std::optional<server::PrivateServer>& server_;
};

// Whoever started `run` may be waiting for the end of a pipe, or for a lock.
void let_caller_go() {
  prctl(PR_SET_PDEATHSIG, 0);
  setsid();
  std::vector<int> inherited;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
    const int descriptor = std::stoi(entry.path().filename());
    if (fcntl(descriptor, F_GETFD) == 0) inherited.push_back(descriptor);
  }
  const int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (const int descriptor : inherited) dup2(nowhere, descriptor);
  // What the program's group was sent is not for the keeper.
  std::signal(SIGTERM, SIG_IGN);
  std::signal(SIGTERM, SIG_DFL);
}

int cannot_run(const RunOptions& options, int error) {
  std::fprintf(stderr, "glrelay: cannot run %s (%s)\n", os::printable(options.program[0]).c_str(),
               std::strerror(error));
  return error == ENOENT ? 127 : 126;
}

void report(int reports, const KeeperReport& news) { send(reports, &news, sizeof news, MSG_NOSIGNAL); }

}  // namespace

sigset_t passed_signals() {
  std::vector<int> signals = os::job_signals();
  signals.insert(signals.end(), {SIGCHLD, SIGWINCH, SIGABRT});
  return os::set_of(signals);
}

int keep(const RunOptions& options, RunFiles& files, const client::Counters& counters, int memory,
         int reports) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const sigset_t signals = passed_signals();
  sigprocmask(SIG_UNBLOCK, &signals, nullptr);
  ChosenServer chosen(options.server, memory);
  std::optional<server::PrivateServer>& server = chosen.own;
  set_program_environment(options, chosen, shared_path(memory));
  if (!server) check_server(Options::from_environment());
  // A mistyped program must not cost the frames that --replace would delete.
  if (options.replaces && !os::can_find_program(options.program[0])) return cannot_run(options, ENOENT);
  files.open();
  if (const std::string path = os::find_program(options.program[0]); is_privileged(path))
    std::fprintf(stderr, "glrelay: %s\n", privilege_warning(path).c_str());

  if (options.before_program) options.before_program();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  KeeperReport news{0};
  try {
    news.program = os::spawn({options.program});
  } catch (const std::system_error& error) {
    return cannot_run(options, error.code().value());
  }
  report(reports, news);
  // `run` could not pass these to the program yet.
  const timespec no_wait{};
  siginfo_t info{};
  while (sigtimedwait(&signals, &info, &no_wait) > 0) {
    if (info.si_pid == getppid()) kill(news.program, info.si_signo);
  }
  Family family(server);
  news.status = family.wait_for(news.program);
  news.has_ended = true;
  news.stays = family.has_others();
  if (news.stays) {
    if (server) server->close_log();
    let_caller_go();
    report(reports, news);
    family.wait_for_others();
  }
  family.wait_for_bridges();
  server.reset();
  files.stop_courier();
  news.stays ? files.finish(counters, news.status, false) : report(reports, news);
  return 0;
}

}  // namespace glrelay::cli
