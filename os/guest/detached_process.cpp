#include "os/guest/detached_process.h"

#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <sys/wait.h>

#include <filesystem>
#include <fstream>
#include <system_error>

#include "os/job_signals.h"
#include "os/pages.h"
#include "os/process.h"

namespace glrelay::os {
namespace {

// The sanitizers take every clone for a fork.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kMayClone = false;
#else
constexpr bool kMayClone = true;
#endif

struct Spawn {
  std::vector<char*> arguments;
  std::vector<char*> environment;
  posix_spawn_file_actions_t actions{};
  posix_spawnattr_t attributes{};
  int error = ECHILD;

  void run_and_wait() {
    pid_t pid = 0;
    error = posix_spawn(&pid, arguments[0], &actions, &attributes, arguments.data(), environment.data());
    if (error == 0) waitpid(pid, nullptr, 0);
  }
};

// A child that runs exec always signals its parent, so one that does not stands in between. It shares our
// memory. Returns false where there are no such children, as under QEMU.
bool run_in_silent_child(Spawn& spawn) {
  const Pages stack(size_t{256} << 10);
  const auto body = [](void* job) -> int {
    static_cast<Spawn*>(job)->run_and_wait();
    _exit(0);
  };
  const pid_t child = kMayClone ? clone(body, stack.data() + stack.size(), CLONE_VM | CLONE_VFORK, &spawn) : -1;
  if (child > 0) waitpid(child, nullptr, static_cast<int>(__WCLONE));
  return child > 0;
}

std::vector<std::string> arguments_in(const char* path) {
  std::vector<std::string> arguments;
  std::ifstream file(path);
  for (std::string argument; std::getline(file, argument, '\0');) arguments.push_back(argument);
  return arguments;
}

}  // namespace

// QEMU answers for /proc/self in its guest's name, and leaves /proc/thread-self alone.
std::vector<std::string> emulator_command() {
  std::error_code unknown;
  const std::filesystem::path emulator = std::filesystem::read_symlink("/proc/thread-self/exe", unknown);
  std::vector<std::string> command = arguments_in("/proc/thread-self/cmdline");
  const size_t guests = arguments_in("/proc/self/cmdline").size();
  if (unknown || emulator == std::filesystem::read_symlink("/proc/self/exe", unknown) ||
      command.size() <= guests)
    return {};
  command.resize(command.size() - guests);
  command[0] = emulator;
  return command;
}

void spawn_detached(const std::vector<std::string>& arguments, const std::vector<std::string>& environment,
                    int input) {
  Spawn spawn{c_strings(arguments), c_strings(environment)};
  posix_spawn_file_actions_init(&spawn.actions);
  posix_spawn_file_actions_adddup2(&spawn.actions, input, STDIN_FILENO);
  for (const int output : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&spawn.actions, output, "/dev/null", O_WRONLY, 0);
  const sigset_t blocked = set_of(job_signals());
  posix_spawnattr_init(&spawn.attributes);
  posix_spawnattr_setsigmask(&spawn.attributes, &blocked);
  posix_spawnattr_setflags(&spawn.attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  if (!run_in_silent_child(spawn)) spawn.run_and_wait();
  posix_spawn_file_actions_destroy(&spawn.actions);
  posix_spawnattr_destroy(&spawn.attributes);
  if (spawn.error != 0) throw std::system_error(spawn.error, std::generic_category());
}

}  // namespace glrelay::os
