// A driver that is installed outside /usr, as by conda or a cluster's modules, keeps its settings beside the
// folder of its libraries.
#pragma once

#include <filesystem>
#include <sstream>
#include <vector>

#include "os/variables.h"

namespace glrelay::os {

// For each PREFIX/lib, PREFIX/lib64 or PREFIX/lib/ARCHITECTURE in LD_LIBRARY_PATH.
inline std::vector<std::filesystem::path> driver_prefixes() {
  std::vector<std::filesystem::path> prefixes;
  std::istringstream list(variable("LD_LIBRARY_PATH"));
  for (std::string entry; std::getline(list, entry, ':');) {
    const std::filesystem::path parent = (std::filesystem::path(entry) / "..").lexically_normal().parent_path();
    if (parent.is_absolute()) prefixes.push_back(parent.filename() == "lib" ? parent.parent_path() : parent);
  }
  return prefixes;
}

}  // namespace glrelay::os
