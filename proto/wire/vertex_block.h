// The numbering and the bounds of vertex blocks: the pieces of client arrays that a context keeps on the
// server. The client decides what each number holds, so both ends agree without a word from the server.
#pragma once

#include <cstdint>

namespace glrelay::proto {

// Blocks below this number last for one draw. The others are the cache.
inline constexpr uint32_t kTransientBlocks = 64;
inline constexpr uint32_t kBlockCount = 32768;
// The most that cached blocks may hold together, counting their runs and their data.
inline constexpr uint64_t kBlockCacheBytes = uint64_t{64} << 20;

// `count` elements take this many bytes: the last one needs no padding behind it.
constexpr uint64_t run_bytes(uint32_t count, uint32_t stride, uint32_t width) {
  return uint64_t{count - 1} * stride + width;
}

}  // namespace glrelay::proto
