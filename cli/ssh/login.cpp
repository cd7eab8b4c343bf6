#include "cli/ssh/login.h"

#include <poll.h>
#include <sys/wait.h>
#include <algorithm>
#include <array>
#include <csignal>

#include "os/blocked_signals.h"
#include "os/clock.h"
#include "os/job_signals.h"
#include "os/printable.h"
#include "os/process.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

constexpr size_t kLongestLine = 4096;
// What ssh says just before it fails goes into our own line. Anything else may be an instruction for logging
// in.
constexpr int kHoldMs = 1000;
constexpr double kLongestGoodbye = 3;
// At its prompt, ssh then still turns the terminal's echo on again.
constexpr int kEndsSsh = SIGALRM;

std::string last_line(std::string text) {
  text.erase(text.find_last_not_of(" .\r\n") + 1);
  return os::printable(text.substr(text.rfind('\n') + 1), 300);
}

std::string remote_command() { return os::variable("GLRELAY_REMOTE_COMMAND", "glrelay"); }

}  // namespace

void greet(const std::string& text) {
  std::printf("\n%s%s\n", std::string(kGreeting).c_str(), text.c_str());
  std::fflush(stdout);
}

void Login::start(const std::vector<std::string>& command) {
  std::array<os::Descriptor, 3> its;
  std::tie(its[0], to_far_) = os::make_pipe();
  std::tie(from_far_, its[1]) = os::make_pipe();
  std::tie(log_, its[2]) = os::make_pipe();
  // It has to stay in the terminal's foreground, to ask for a password, but the signals there are the
  // program's.
  std::vector<int> blocked = os::job_signals();
  std::ranges::replace(blocked, kEndsSsh, SIGTSTP);
  try {
    ssh_ = os::spawn({.arguments = command,
                      .descriptors = {its[0].get(), its[1].get(), its[2].get()},
                      .death_signal = kEndsSsh,
                      .blocked_signals = blocked});
  } catch (const std::system_error& error) {
    throw std::runtime_error("cannot run " + os::printable(command[0]) + " (" + error.code().message() +
                             "); install ssh, or name it in GLRELAY_SSH");
  }
}

Login::Login(const Destination& destination, std::vector<std::string> options,
             const std::vector<std::string>& words, int stop)
    : stop_(os::make_pipe()) {
  const std::optional<PortableFiles> files =
      os::variable("GLRELAY_REMOTE_COMMAND").empty() ? PortableFiles::find() : std::nullopt;
  std::vector<std::string> far = files ? files->command() : std::vector{remote_command()};
  far.emplace_back("ssh-end");
  far.insert(far.end(), words.begin(), words.end());
  options.emplace_back("-T");
  start(destination.command(options, far));
  if (files) to_far_.write_all(files->script().data(), files->script().size());
  std::string line = await_line(stop);
  if (files && line == kWantsFiles) {
    files->send(to_far_, destination.host);
    line = await_line(stop);
  }
  if (!line.starts_with(kGreeting)) {
    const int status = reap();
    for (pollfd log{log_.get(), POLLIN, 0}; poll(&log, 1, 0) > 0 && read_log();) {
    }
    throw failure(destination.host, status, line);
  }
  greeting_ = line.substr(kGreeting.size());
  const os::BlockedSignals blocked;
  log_thread_ = std::thread([this] {
    std::array<pollfd, 2> sources = {{{log_.get(), POLLIN, 0}, {stop_.first.get(), POLLIN, 0}}};
    do {
      pass_log_on();
    } while (poll(sources.data(), sources.size(), -1) > 0 && sources[0].revents != 0 && read_log());
  });
}

Login::~Login() {
  reap();
  stop_.second = {};
  log_thread_.join();
}

int Login::reap() {
  to_far_ = {};
  from_far_ = {};
  int status = 0;
  for (const double until = os::now() + kLongestGoodbye; waitpid(ssh_, &status, WNOHANG) == 0; usleep(2000)) {
    if (os::now() > until) kill(ssh_, SIGKILL);
  }
  return status;
}

bool Login::read_log() {
  std::array<char, kLongestLine> bytes{};
  const ssize_t size = TEMP_FAILURE_RETRY(read(log_.get(), bytes.data(), bytes.size()));
  said_.append(bytes.data(), std::max<ssize_t>(size, 0));
  return size > 0;
}

void Login::pass_log_on() {
  std::fwrite(said_.data(), 1, said_.size(), stderr);
  said_.clear();
}

std::string Login::await_line(int stop) {
  std::array<pollfd, 3> sources = {{{from_far_.get(), POLLIN, 0}, {log_.get(), POLLIN, 0}, {stop, POLLIN, 0}}};
  for (std::string line;;) {
    if (TEMP_FAILURE_RETRY(poll(sources.data(), sources.size(), kHoldMs)) == 0 ||
        said_.size() > 4 * kLongestLine)
      pass_log_on();
    if (sources[1].revents != 0 && !read_log()) sources[1].fd = -1;
    if (sources[2].revents != 0) return kill(ssh_, kEndsSsh), "";
    if (sources[0].revents == 0) continue;
    // One byte at a time, since the tunnel's own bytes follow.
    char next = 0;
    if (TEMP_FAILURE_RETRY(read(from_far_.get(), &next, 1)) != 1) return "";
    if (next != '\n') {
      if (line.size() < kLongestLine) line += next;
    } else if (line.starts_with("glrelay tunnel ") || line == kWantsFiles) {
      return line;
    } else {
      line.clear();
    }
  }
}

LoginFailure Login::failure(const std::string& host, int status, const std::string& line) const {
  const std::string said = last_line(said_);
  const std::string why = " (" + (said.empty() ? "ssh " + os::describe_status(status) : said) + ")";
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 255;
  if (!line.empty() || said.find("ssh-end is started by") != std::string::npos ||
      (code == 2 && said.ends_with("glrelay --help\"")))
    return {"the glrelay on " + host + " is too old or too new for this one; install the same version there",
            true};
  if (code == 255)
    return {"cannot log in to " + host + why + "; does plain ssh get there?",
            said.find("Permission denied") != std::string::npos || said.find("Host key") != std::string::npos};
  // csh gives a status of its own.
  if (code == 126 || code == 127 || said.ends_with("Command not found"))
    return {"cannot run " + os::printable(remote_command()) + " on " + host + why +
                "; install glrelay there, give its path in GLRELAY_REMOTE_COMMAND, or use the portable archive "
                "here",
            true};
  if (said.starts_with("glrelay: ")) return {"on " + host + ", " + said.substr(said.find(' ') + 1), true};
  return {"glrelay did not start on " + host + why, true};
}

}  // namespace glrelay::cli
