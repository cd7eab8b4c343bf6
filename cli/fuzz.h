// `glrelay fuzz`.
#pragma once

#include <optional>

#include "cli/flags/server_choice.h"

namespace glrelay::cli {

struct FuzzOptions {
  ServerChoice server;
  // A second server, with the same credentials.
  std::string against;
  std::string out;
  std::vector<std::string> recordings;
  std::optional<uint64_t> seed;
  std::optional<uint32_t> seconds;
  uint64_t inputs = UINT64_MAX;
  uint32_t patience = 5;
};

// Returns the exit status. Throws std::runtime_error.
int fuzz_server(const FuzzOptions& options);

}  // namespace glrelay::cli
