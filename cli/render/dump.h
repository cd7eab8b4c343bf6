// `glrelay dump`: prints a recording's calls, or a summary of it.
#pragma once

#include <string>

namespace glrelay::cli {

// Both throw std::runtime_error.
void dump(const std::string& file, bool json);
void summarize(const std::string& file, bool json);

}  // namespace glrelay::cli
