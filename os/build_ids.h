// What tells one build of a program or a library from another.
#pragma once

#include <string>

namespace glrelay::os {

// The linker's build ids of all that this process has loaded, or only of the file that holds `address`.
std::string build_ids(const void* address = nullptr);

}  // namespace glrelay::os
