// libyuv would do this too, but rounds differently on each processor, so no shader could give the same bytes.
#include "pixels/video/yuv.h"

#include <algorithm>

#include "pixels/frames/tiles.h"
#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set, and the compiler vectorizes its loops.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/video/yuv.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::pixels::HWY_NAMESPACE {

HWY_INLINE void write_luma(const uint32_t* row, size_t count, uint8_t* HWY_RESTRICT luma) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(row);
  for (size_t x = 0; x < count; ++x)
    luma[x] =
        static_cast<uint16_t>(29 * bytes[4 * x] + 150 * bytes[4 * x + 1] + 77 * bytes[4 * x + 2] + 128) >> 8;
}

HWY_INLINE void write_chroma(const uint32_t* upper, const uint32_t* lower, size_t count,
                             uint8_t* HWY_RESTRICT blues, uint8_t* HWY_RESTRICT reds) {
  for (size_t x = 0; x < count; ++x) {
    const auto sum = [&](uint32_t mask) {
      return (upper[2 * x] & mask) + (upper[2 * x + 1] & mask) + (lower[2 * x] & mask) +
             (lower[2 * x + 1] & mask);
    };
    const uint32_t blue = sum(0xFF00FF) & 0xFFFF, green = sum(0xFF00) >> 8, red = sum(0xFF00FF) >> 16;
    blues[x] = (131583 + 128 * blue - 85 * green - 43 * red) >> 10;
    reds[x] = (131583 + 128 * red - 107 * green - 21 * blue) >> 10;
  }
}

void convert_two_rows(const uint32_t* upper, const uint32_t* lower, uint32_t count, const VideoPicture& picture,
                      uint32_t x, uint32_t y) {
  write_luma(upper, count, picture.planes[0] + y * picture.luma_stride + x);
  write_luma(lower, count, picture.planes[0] + (y + 1) * picture.luma_stride + x);
  const ptrdiff_t at = y / 2 * picture.chroma_stride + x / 2;
  write_chroma(upper, lower, count / 2, picture.planes[1] + at, picture.planes[2] + at);
}

}  // namespace glrelay::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::pixels {

void convert_to_yuv(ImageView image, Rectangle area, const VideoPicture& picture) {
  static const auto convert = GLRELAY_BEST_VERSION(convert_two_rows);
  const uint32_t rest = area.width % kTileSide;
  const uint32_t whole = area.width - rest;
  for (uint32_t y = area.y; y < area.y + kTileSide; y += 2) {
    const uint32_t* upper = image.row(std::min(y, image.height - 1)) + area.x;
    const uint32_t* lower = image.row(std::min(y + 1, image.height - 1)) + area.x;
    convert(upper, lower, whole, picture, area.x, y);
    if (rest == 0) continue;
    std::array<std::array<uint32_t, kTileSide>, 2> last{};
    for (uint32_t x = 0; x < kTileSide; ++x)
      last[0][x] = upper[whole + std::min(x, rest - 1)], last[1][x] = lower[whole + std::min(x, rest - 1)];
    convert(last[0].data(), last[1].data(), kTileSide, picture, area.x + whole, y);
  }
}

}  // namespace glrelay::pixels
#endif
