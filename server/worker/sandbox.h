// Takes from a worker all that rendering does not need, in two steps, since a driver needs more to start than
// to run. No byte of a client's arrives before both are done. docs/security.md lists what is left.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace glrelay::server {

// The process must have no other thread yet. Throws std::system_error.
void start_in_sandbox(const std::function<void()>& start_driver);

// The steps, which start_in_sandbox() takes in this order.
void drop_privileges();
// False if the kernel has no Landlock.
bool restrict_files(const std::string& cache_folder);
void restrict_system_calls(bool has_gpu, bool files_are_restricted);

// The device files of the machine's GPUs.
std::vector<std::string> gpu_devices();

}  // namespace glrelay::server
