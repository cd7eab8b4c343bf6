// Whether the program's memory can be read. A driver looks at a call's other parameters first, and at a
// shader's inputs, so programs get away with pointers that lead nowhere. The client has to read before it knows
// that.
#pragma once

#include <cstdint>

namespace glrelay::os {

// One system call, and no signal handler.
bool is_readable(const void* start, uint64_t size);

}  // namespace glrelay::os
