#include "cli/run/run.h"

#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>

#include "cli/run/keeper.h"
#include "cli/run/local_rendering.h"
#include "client_lib/link/stats/report.h"
#include "os/clock.h"
#include "os/job_signals.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

// Passes signals on until the program or the keeper ends, and returns the last report.
KeeperReport supervise(const RunOptions& options, const client::Counters& counters, pid_t keeper, int reports) {
  const sigset_t passed = passed_signals();
  const os::Descriptor signals(signalfd(-1, &passed, SFD_NONBLOCK | SFD_CLOEXEC));
  client::RoundTripWatch round_trips{counters, options.errors == "deferred", options.sync == "exact"};
  LocalRenderingWatch local_rendering(counters, keeper, options.program[0]);
  const auto warn = [](const std::string& warning) {
    if (!warning.empty()) std::fprintf(stderr, "glrelay: %s\n", warning.c_str());
  };
  const double started = os::now();
  KeeperReport news{0};
  for (bool is_open = true; is_open && !news.has_ended;) {
    std::array<pollfd, 2> sources = {{{reports, POLLIN, 0}, {signals.get(), POLLIN, 0}}};
    poll(sources.data(), sources.size(),
         static_cast<int>(1000 * std::clamp(local_rendering.next_look() - (os::now() - started), 0.005, 0.5)));
    if (sources[0].revents != 0) is_open = recv(reports, &news, sizeof news, 0) == sizeof news;
    signalfd_siginfo info{};
    // What the terminal sends has reached the program already.
    if (sources[0].revents == 0 && read(signals.get(), &info, sizeof info) > 0 && info.ssi_signo != SIGCHLD &&
        info.ssi_code != SI_KERNEL && static_cast<pid_t>(info.ssi_pid) != news.program) {
      kill(news.program != 0 ? news.program : keeper, static_cast<int>(info.ssi_signo));
    }
    warn(round_trips.look(os::now() - started));
    warn(local_rendering.look(os::now() - started));
  }
  return news;
}

[[noreturn]] void die_of(int signal) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(signal, SIG_DFL);
  const sigset_t only = os::set_of({signal});
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  _exit(128 + signal);
}

}  // namespace

int run_to_end(const RunOptions& options) {
  const os::Descriptor memory(memfd_create(client::kCountersFileName, MFD_CLOEXEC));
  const auto counters = client::map_counters(memory.get());
  RunFiles files(options);

  const sigset_t signals = passed_signals();
  std::signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  std::array<int, 2> ends{};
  const pid_t self = getpid();
  const pid_t keeper = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0 ? fork() : -1;
  if (keeper < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  close(ends[keeper == 0 ? 0 : 1]);
  if (keeper == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    return W_EXITCODE(getppid() == self ? keep(options, files, *counters, memory.get(), ends[1]) : 1, 0);
  }

  if (options.start_threads) options.start_threads();
  const KeeperReport news = supervise(options, *counters, keeper, ends[0]);
  int keepers_status = 0;
  if (!news.stays) waitpid(keeper, &keepers_status, 0);
  // Headless programs ask for the variable too, and so do those that then use Wayland.
  if (counters->has_missed_display && counters->bytes_sent == 0 && !news.stays &&
      (news.status != 0 || os::variable("WAYLAND_DISPLAY").empty()))
    std::fputs(
        "glrelay: the program has found no X display; use \"glrelay web -- PROGRAM\" to see it in a browser, "
        "or put xvfb-run before this command\n",
        stderr);
  if (news.program != 0) files.finish(*counters, news.status, news.stays);
  if (options.take_stats) options.take_stats(client::stats_text(*counters));
  return news.has_ended ? news.status : keepers_status;
}

int run(const RunOptions& options) { return end_as(run_to_end(options)); }

int end_as(int status) {
  if (WIFSIGNALED(status)) die_of(WTERMSIG(status));
  return WEXITSTATUS(status);
}

}  // namespace glrelay::cli
