// Whether the program's memory can be read. A driver looks at a call's other parameters first, and at a
// shader's inputs, so programs get away with pointers that lead nowhere. The client has to read before it knows
// that.
#pragma once

#include <cstddef>
#include <cstdint>

namespace glrelay::os {

// One system call for ordinary memory, and no signal handler.
bool is_readable(const void* start, uint64_t size);

// The same, but a few bytes within one page count as readable: a system call for each uniform would cost more
// than the GL call.
inline bool seems_readable(const void* start, uint64_t size) {
  const auto first = reinterpret_cast<uintptr_t>(start);
  return (first >= 4096 && size <= 256 && first % 4096 + size <= 4096) || is_readable(start, size);
}

}  // namespace glrelay::os
