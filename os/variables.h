// Environment variables. An empty one counts as unset.
#pragma once

#include <cstdlib>
#include <string>

namespace glrelay::os {

inline std::string variable(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

}  // namespace glrelay::os
