#include "cli/ssh/login.h"

#include <poll.h>
#include <sys/wait.h>
#include <array>
#include <csignal>

#include "os/blocked_signals.h"
#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

constexpr size_t kLongestLine = 4096;
// What ssh says just before it fails goes into our own line. Anything else may be an instruction for logging
// in.
constexpr int kHoldMs = 1000;
constexpr double kLongestGoodbye = 3;

std::string last_line(std::string text) {
  text.erase(text.find_last_not_of(" .\r\n") + 1);
  return os::printable(text.substr(text.rfind('\n') + 1), 300);
}

}  // namespace

pid_t start_ssh(const std::vector<std::string>& command, const std::vector<int>& descriptors) try {
  return os::spawn({.arguments = command,
                    .descriptors = descriptors,
                    .death_signal = SIGTERM,
                    .blocked_signals = {SIGINT, SIGQUIT, SIGTSTP}});
} catch (const std::system_error& error) {
  throw std::runtime_error("cannot run " + os::printable(command[0]) + " (" + error.code().message() +
                           "); install ssh, or name it in GLRELAY_SSH");
}

Login::Login(const Destination& destination, std::vector<std::string> options,
             const std::vector<std::string>& words)
    : stop_(os::make_pipe()) {
  options.emplace_back("-T");
  {
    std::array<os::Descriptor, 3> its;
    std::tie(its[0], to_far_) = os::make_pipe();
    std::tie(from_far_, its[1]) = os::make_pipe();
    std::tie(log_, its[2]) = os::make_pipe();
    ssh_ = start_ssh(destination.command(options, words), {its[0].get(), its[1].get(), its[2].get()});
  }
  if (!await_greeting()) {
    const int status = reap();
    for (pollfd log{log_.get(), POLLIN, 0}; poll(&log, 1, 0) > 0 && read_log();) {
    }
    throw std::runtime_error(failure(destination, status));
  }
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
    if (os::now() > until) kill(ssh_, os::now() > until + 1 ? SIGKILL : SIGTERM);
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

bool Login::await_greeting() {
  std::array<pollfd, 2> sources = {{{from_far_.get(), POLLIN, 0}, {log_.get(), POLLIN, 0}}};
  for (std::string line;;) {
    if (TEMP_FAILURE_RETRY(poll(sources.data(), sources.size(), kHoldMs)) == 0 ||
        said_.size() > 4 * kLongestLine)
      pass_log_on();
    if (sources[1].revents != 0 && !read_log()) sources[1].fd = -1;
    if (sources[0].revents == 0) continue;
    // One byte at a time, since the tunnel's own bytes follow.
    char next = 0;
    if (TEMP_FAILURE_RETRY(read(from_far_.get(), &next, 1)) != 1) return false;
    if (next != '\n') {
      if (line.size() < kLongestLine) line += next;
    } else if (line.starts_with(kGreeting)) {
      return greeting_ = line.substr(kGreeting.size()), true;
    } else {
      line.clear();
    }
  }
}

std::string Login::failure(const Destination& destination, int status) const {
  const std::string& host = destination.host;
  const std::string said = last_line(said_);
  const std::string why = " (" + (said.empty() ? "ssh " + os::describe_status(status) : said) + ")";
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 255;
  if (code == 255) return "cannot log in to " + host + why + "; does plain ssh get there?";
  // csh gives a status of its own.
  if (code == 126 || code == 127 || said.ends_with("Command not found"))
    return "cannot run " + os::printable(remote_command()) + " on " + host + why +
           "; install glrelay there, or give its path in GLRELAY_REMOTE_COMMAND";
  if (code == 2 && said.ends_with("glrelay --help\""))
    return "the glrelay on " + host + " is too old to be reached over ssh; upgrade it";
  if (said.starts_with("glrelay: ")) return "on " + host + ", " + said.substr(said.find(' ') + 1);
  return "glrelay did not start on " + host + why;
}

}  // namespace glrelay::cli
