// What "glrelay --version" says. Two installs that say the same can work together over ssh.
#pragma once

#include <string>

#include "proto/protocol.h"

namespace glrelay::cli {

inline std::string version_line() {
  return "glrelay " GLRELAY_VERSION " (protocol " + std::to_string(proto::kVersion) + ")";
}

}  // namespace glrelay::cli
