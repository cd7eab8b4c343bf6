// `glrelay ssh-end ROLE ...`, which glrelay starts itself, on either machine. Whenever a role or
// what it says changes, so does the number in login.h's greeting.
#pragma once

#include <string>
#include <vector>

namespace glrelay::cli {

// Returns the exit status. Throws std::runtime_error.
int ssh_end(const std::vector<std::string>& words);

}  // namespace glrelay::cli
