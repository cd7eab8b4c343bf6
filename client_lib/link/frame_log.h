// GLRELAY_FRAME_LOG: a line for each swap that has reached the screen. The file is open only for that line,
// since the program may close any descriptor.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <filesystem>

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
    return path != nullptr && *path != '\0' ? std::filesystem::absolute(path) : "";
  }

  const std::string path_ = wanted_path();
};

}  // namespace glrelay::client
