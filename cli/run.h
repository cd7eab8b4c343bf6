// `glrelay run`: starts a program with glrelay as its GL, and stays until it has ended.
#pragma once

#include <string>
#include <vector>

namespace glrelay::cli {

struct RunOptions {
  std::string server;
  std::string codec = "auto";
  std::string errors = "exact";
  std::string stats;
  std::string frames_out;
  std::vector<std::string> program;
};

// Returns the program's exit status, or dies of the same signal. Throws std::runtime_error.
int run(const RunOptions& options);

}  // namespace glrelay::cli
