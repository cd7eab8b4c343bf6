// A thread for work on the real driver, which crashes on one input in a few hundred. A new process takes as
// long as those inputs do. So a thread that faults in the driver's own code stops for good, with all that it
// has, and the process goes on. Any other fault ends the process as usual.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace glrelay::fuzz {

// Returns the place of the fault in the driver's library, if there is one. The next work then gets a new
// thread.
std::optional<uintptr_t> run_on_driver_thread(const std::function<void()>& work);

}  // namespace glrelay::fuzz
