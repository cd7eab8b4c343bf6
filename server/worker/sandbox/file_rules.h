// The files that a driver may open.
#pragma once

#include <string>
#include <vector>

#include "server/worker/sandbox/sandbox.h"

namespace glrelay::server {

struct FileRule {
  // With all that is beneath it. It need not exist.
  std::string path;
  bool is_writable = false;
};

// Any driver may list it, which opens none of its devices.
inline constexpr const char* kDrmFolder = "/dev/dri";

// The device files of the machine's GPUs.
std::vector<std::string> gpu_nodes();
std::vector<FileRule> file_rules(Profile profile);

// For this thread and those that it starts. False if the kernel has no Landlock.
bool restrict_files(const std::vector<FileRule>& allowed, const std::string& cache_folder);

}  // namespace glrelay::server
