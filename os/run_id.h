// Tells the processes of one run of a program from those of another, so that they share their files.
#pragma once

#include <cstdint>

namespace glrelay::os {

// `glrelay run` puts a random number here.
inline constexpr const char* kRunVariable = "GLRELAY_RUN";

// Without the launcher, a run is a process that was started with `variable` as it is now, and its descendants
// in the same job.
uint64_t run_id(const char* variable);

}  // namespace glrelay::os
