// GLRELAY_FRAME_LOG: a line for each swap that has reached the screen. The file is open only for that line,
// since the program may close any descriptor.
#pragma once

#include <glrelay/glrelay.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "os/printable.h"
#include "os/whole_file.h"

namespace glrelay::client {

class FrameLog {
 public:
  // Times are in seconds.
  void add(double now, uint32_t surface, double delay, double waited, uint64_t bytes, bool is_lossy) const {
    if (path_.empty()) return;
    if (std::FILE* file = std::fopen(path_.c_str(), "ae")) {
      const auto microseconds = [](double seconds) { return static_cast<unsigned long>(1e6 * seconds); };
      std::fprintf(file, "%lu %u %lu %lu %lu %d\n", microseconds(now), surface, microseconds(delay),
                   microseconds(waited), bytes, is_lossy ? 1 : 0);
      std::fclose(file);
    }
  }

 private:
  static std::string wanted_path() {
    const char* path = std::getenv("GLRELAY_FRAME_LOG");
    if (path == nullptr || *path == '\0') return "";
    if (os::start_of_file(path, 32).find_first_not_of("0123456789 \n") != std::string::npos)
      throw Error(os::printable(path) + " is not a frame log, and is left as it is; change GLRELAY_FRAME_LOG");
    return std::filesystem::absolute(path);
  }

  const std::string path_ = wanted_path();
};

}  // namespace glrelay::client
