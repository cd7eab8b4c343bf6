// The time, for measuring.
#pragma once

#include <ctime>

namespace glrelay::os {

// Seconds on the steady clock. The libraries that are preloaded use this too, and have no libstdc++.
inline double now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace glrelay::os
