#include "pixels/frames/tiles.h"

#include <algorithm>
#include <cstring>

#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/frames/tiles.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::pixels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void compare_row_of_tiles(ImageView now, ImageView before, uint32_t y, uint8_t* changed) {
  const hn::CappedTag<uint32_t, kTileSide> tag;
  const uint32_t whole = now.width / kTileSide;
  const uint32_t end = std::min(y + kTileSide, now.height);
  std::memset(changed, 0, tiles_in(now.width));
  // Two rows at a time, straight through memory, which is what the prefetcher follows best.
  for (; y < end; y += 2) {
    const uint32_t next = std::min(y + 1, end - 1);
    const uint32_t *a0 = now.row(y), *a1 = now.row(next), *b0 = before.row(y), *b1 = before.row(next);
    for (uint32_t tile = 0; tile < whole; ++tile) {
      if (changed[tile] != 0) continue;
      auto difference = hn::Zero(tag);
      for (size_t x = size_t{tile} * kTileSide; x < size_t{tile + 1} * kTileSide; x += hn::Lanes(tag)) {
        difference = hn::Or(difference, hn::Or(hn::Xor(hn::LoadU(tag, a0 + x), hn::LoadU(tag, b0 + x)),
                                               hn::Xor(hn::LoadU(tag, a1 + x), hn::LoadU(tag, b1 + x))));
      }
      changed[tile] |= static_cast<uint8_t>(!hn::AllTrue(tag, hn::Eq(difference, hn::Zero(tag))));
    }
    for (uint32_t x = whole * kTileSide; x < now.width; ++x)
      changed[whole] |= static_cast<uint8_t>(a0[x] != b0[x] || a1[x] != b1[x]);
  }
}

}  // namespace glrelay::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::pixels {

void compare_tiles(ImageView now, ImageView before, uint32_t y, uint8_t* changed) {
  static const auto compare = GLRELAY_BEST_VERSION(compare_row_of_tiles);
  compare(now, before, y, changed);
}

}  // namespace glrelay::pixels
#endif
