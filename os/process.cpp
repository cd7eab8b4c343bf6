#include "os/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sys/resource.h>
#include <array>
#include <cstring>
#include <fstream>
#include <sstream>

#include "os/variables.h"

namespace glrelay::os {
namespace {

// Between fork and exec, so it allocates nothing.
void place_descriptors(std::vector<int>& descriptors) {
  const auto count = static_cast<int>(descriptors.size());
  if (count == 0) return;
  for (int& descriptor : descriptors) descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, count);
  for (int i = 0; i < count; ++i) dup2(descriptors[i], i);
  if (close_range(count, ~0U, CLOSE_RANGE_CLOEXEC) == 0) return;
  for (int descriptor = count; descriptor < sysconf(_SC_OPEN_MAX); ++descriptor)
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
}

}  // namespace

std::vector<char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

pid_t spawn(const SpawnOptions& options) {
  const std::vector<char*> arguments = c_strings(options.arguments);
  const std::vector<char*> environment =
      options.environment ? c_strings(*options.environment) : std::vector<char*>();
  std::vector<int> descriptors = options.descriptors;
  auto [report, its_report] = make_pipe();
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, options.death_signal);
    if (getppid() != parent) _exit(127);
    if (options.own_process_group) setpgid(0, 0);
    sigset_t blocked;
    sigemptyset(&blocked);
    for (const int signal : options.blocked_signals) sigaddset(&blocked, signal);
    sigprocmask(SIG_SETMASK, &blocked, nullptr);
    const int error_pipe = fcntl(its_report.get(), F_DUPFD_CLOEXEC, static_cast<int>(descriptors.size()));
    place_descriptors(descriptors);
    execvpe(arguments[0], arguments.data(), options.environment ? environment.data() : environ);
    const int error = errno;
    _exit(write(error_pipe, &error, sizeof error) > 0 ? 127 : 126);
  }
  int error = child < 0 ? errno : 0;
  its_report = {};
  if (child > 0 && TEMP_FAILURE_RETRY(read(report.get(), &error, sizeof error)) > 0) waitpid(child, nullptr, 0);
  if (error != 0) throw std::system_error(error, std::generic_category());
  return child;
}

bool can_find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return access(name.c_str(), F_OK) == 0;
  std::istringstream folders(variable("PATH", "/bin:/usr/bin"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / name).c_str(), F_OK) == 0) return true;
  }
  return false;
}

int shell_status(int status) { return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status); }

void close_log_at(int signal) {
  ::signal(signal, [](int /*signal*/) { dup2(open("/dev/null", O_WRONLY), STDERR_FILENO); });
}

std::pair<Descriptor, Descriptor> make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

std::string describe_status(int status) {
  if (!WIFSIGNALED(status)) return "exited with status " + std::to_string(WEXITSTATUS(status));
  return "was killed by signal " + std::to_string(WTERMSIG(status)) + " (" + strsignal(WTERMSIG(status)) + ")";
}

std::vector<pid_t> children_of(pid_t process) {
  std::vector<pid_t> children;
  std::error_code gone;
  for (std::filesystem::directory_iterator thread("/proc/" + std::to_string(process) + "/task", gone), end;
       !gone && thread != end; thread.increment(gone)) {
    std::ifstream list(thread->path() / "children");
    for (pid_t child = 0; list >> child;) children.push_back(child);
  }
  return children;
}

std::string name_of(pid_t process) {
  std::string name;
  std::getline(std::ifstream("/proc/" + std::to_string(process) + "/comm"), name);
  return name;
}

void lower_priority(pid_t process, std::string_view name, int steps) {
  std::error_code gone;
  for (std::filesystem::directory_iterator thread("/proc/" + std::to_string(process) + "/task", gone), end;
       !gone && thread != end; thread.increment(gone)) {
    const pid_t id = std::stoi(thread->path().filename());
    if (name_of(id).starts_with(name)) setpriority(PRIO_PROCESS, id, getpriority(PRIO_PROCESS, id) + steps);
  }
}

std::filesystem::path private_folder() {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  return folder.filename() == "glrelay" ? folder
                                        : (folder / GLRELAY_LIB_FROM_BIN / "glrelay").lexically_normal();
}

}  // namespace glrelay::os
