// The time, for measuring.
#pragma once

#include <chrono>

namespace glrelay::os {

// Seconds on a steady clock.
inline double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace glrelay::os
