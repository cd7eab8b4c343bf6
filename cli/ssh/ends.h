// `glrelay ssh-end ROLE ...`, which glrelay starts itself, on either machine. Versions on the two machines may
// differ, so the roles and what they say are only ever added to.
#pragma once

#include <string>
#include <vector>

namespace glrelay::cli {

// Returns the exit status. Throws std::runtime_error.
int ssh_end(const std::vector<std::string>& words);

}  // namespace glrelay::cli
