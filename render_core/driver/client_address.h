// The driver stores the client's array addresses, so that vertex array objects, glPushClientAttrib and the
// queries all work as usual. It stores them with bits set that no real address has: following one would fault.
#pragma once

#include <cstdint>

namespace glrelay::render {

inline constexpr uint64_t kPoison = uint64_t{0x4060} << 48;
inline constexpr uint64_t kAddressBits = (uint64_t{1} << 53) - 1;

inline void* as_pointer(uint64_t value) { return reinterpret_cast<void*>(value); }
inline void* poison(uint64_t address) {
  return as_pointer(address == 0 ? 0 : (address & kAddressBits) | kPoison);
}
inline bool is_poisoned(uint64_t stored) { return (stored & ~kAddressBits) == kPoison; }
inline uint64_t unpoison(uint64_t stored) { return is_poisoned(stored) ? stored & kAddressBits : stored; }

}  // namespace glrelay::render
