// Starting child processes that cannot outlive us.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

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
};

// Throws std::system_error if the program cannot be started.
pid_t spawn(const SpawnOptions& options);

// "exited with status 1", "was killed by signal 11 (Segmentation fault)".
std::string describe_status(int status);

// For exec. The pointers lead into `strings`.
std::vector<char*> c_strings(const std::vector<std::string>& strings);

// Both are empty for a process that has gone. The kernel keeps 15 bytes of a name.
std::vector<pid_t> children_of(pid_t process);
std::string name_of(pid_t process);

// The folder of glrelay's own libraries and helper programs, wherever the tree has been moved.
std::filesystem::path private_folder();

}  // namespace glrelay::os
