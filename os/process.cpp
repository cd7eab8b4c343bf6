#include "os/process.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sys/resource.h>
#include <array>
#include <cstring>
#include <fstream>
#include <sstream>

#include "os/job_signals.h"
#include "os/linux_calls.h"
#include "os/variables.h"

namespace glrelay::os {
namespace {

// Between fork and exec, so it allocates nothing.
void place_descriptors(std::vector<int>& descriptors) {
  const auto count = static_cast<int>(descriptors.size());
  if (count == 0) return;
  for (int& descriptor : descriptors) descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, count);
  for (int i = 0; i < count; ++i) dup2(descriptors[i], i);
  close_from(count, true);
}

}  // namespace

void close_from(int first, bool only_on_exec) {
  if (syscall(kCloseRange, first, ~0U, only_on_exec ? kCloseRangeOnExec : 0) == 0) return;
  // Before Linux 5.11. Trying every number would take a second at a limit of a million.
  const Descriptor folder(open("/proc/self/fd", O_RDONLY | O_CLOEXEC));
  alignas(dirent64) std::array<char, 4096> entries{};
  for (long size = 0; (size = syscall(SYS_getdents64, folder.get(), entries.data(), entries.size())) > 0;) {
    for (long at = 0; at < size;) {
      const auto& entry = *reinterpret_cast<const dirent64*>(&entries.at(at));
      at += entry.d_reclen;
      if (const int descriptor = std::atoi(entry.d_name); descriptor >= first && descriptor != folder.get())
        only_on_exec ? fcntl(descriptor, F_SETFD, FD_CLOEXEC) : close(descriptor);
    }
  }
}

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
    const sigset_t blocked = set_of(options.blocked_signals);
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

std::string find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return access(name.c_str(), F_OK) == 0 ? name : "";
  std::istringstream folders(variable("PATH", "/bin:/usr/bin"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (const auto path = std::filesystem::path(folder) / name; access(path.c_str(), F_OK) == 0) return path;
  }
  return "";
}

int wait_for(pid_t child) {
  int status = 0;
  TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
  return status;
}

std::filesystem::path own_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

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
  const std::filesystem::path folder = own_program().parent_path();
  return folder.filename() == "glrelay" ? folder
                                        : (folder / GLRELAY_LIB_FROM_BIN / "glrelay").lexically_normal();
}

}  // namespace glrelay::os
