// Lets a program's processes open a file that has no name, or none that they could use.
#pragma once

#include <string>

namespace glrelay::cli {

// The path lasts as long as this process and its descriptor do.
std::string shared_path(int descriptor);

}  // namespace glrelay::cli
