// The memory in which `glrelay run` and all of the program's processes count.
#pragma once

#include <string>

namespace glrelay::cli {

// Returns a path by which they can open it, for as long as this process lives. Nothing is left behind
// afterwards.
std::string share_counters();

}  // namespace glrelay::cli
