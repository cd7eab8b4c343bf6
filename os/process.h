// Starting child processes that cannot outlive us.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "os/descriptor.h"

namespace glrelay::os {

struct SpawnOptions {
  // The first is looked up in PATH.
  std::vector<std::string> arguments;
  // NAME=value. Without it, the child has ours.
  std::optional<std::vector<std::string>> environment = {};
  // The child's descriptors 0, 1, 2 and so on, and it gets no others. Without any, it inherits as usual.
  std::vector<int> descriptors = {};
  // What the child gets when the thread that started it ends.
  int death_signal = 9;
  // Keeps the terminal's signals from the child.
  bool own_process_group = false;
  // Blocked in the child. This keeps them from one that has to stay in the foreground, to ask for a password.
  std::vector<int> blocked_signals = {};
};

// Throws std::system_error if the program cannot be started.
pid_t spawn(const SpawnOptions& options);

// Returns waitpid's status.
int wait_for(pid_t child);

// The file that spawn() would try to run, or nothing.
std::string find_program(const std::string& name);
inline bool can_find_program(const std::string& name) { return !find_program(name).empty(); }
std::filesystem::path own_program();

// All descriptors from this one on, which is above 0. It may be called between fork and exec.
void close_from(int first, bool only_on_exec = false);

// The end to read from, and the end to write to. Throws std::system_error.
std::pair<Descriptor, Descriptor> make_pipe();

// "exited with status 1", "was killed by signal 11 (Segmentation fault)".
std::string describe_status(int status);
// What a shell would give as $?.
int shell_status(int status);

// At this signal, the process lets go of its standard error, whose reader may be waiting for its end.
void close_log_at(int signal);

// For exec. The pointers lead into `strings`.
std::vector<char*> c_strings(const std::vector<std::string>& strings);

// Both are empty for a process that has gone. The kernel keeps 15 bytes of a name.
std::vector<pid_t> children_of(pid_t process);
std::string name_of(pid_t process);

// Makes those of the process's threads whose names start so give way to others, by this many steps of nice.
void lower_priority(pid_t process, std::string_view name, int steps);

// The folder of glrelay's own libraries and helper programs, wherever the tree has been moved.
std::filesystem::path private_folder();

}  // namespace glrelay::os
