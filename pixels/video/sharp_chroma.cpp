#include "pixels/video/sharp_chroma.h"

#include <algorithm>

#include "pixels/frames/tiles.h"
#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set, and the compiler vectorizes its loops.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/video/sharp_chroma.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::pixels::HWY_NAMESPACE {

constexpr int kStripWidth = 128;
constexpr int kColumns = kStripWidth / 2;
constexpr int kRows = kTileSide / 2;
// In squared steps of luma. Smaller differences are mostly noise, and give no slope.
constexpr float kNoise = 100;

// For each block of a strip, and one more all around.
using Blocks = std::array<std::array<float, kColumns + 2>, kRows + 2>;
using Plane = std::array<std::array<uint8_t, kStripWidth>, kTileSide>;

// The mean luma and the two chromas. Past the picture's edge, the last block is repeated.
void read_blocks(const VideoPicture& picture, int left, int top, int columns, std::array<Blocks, 3>& blocks) {
  const int first = left == 0 ? 1 : 0;
  const int end = left + columns == static_cast<int>(picture.width / 2) ? columns + 1 : columns + 2;
  for (int row = 0; row < kRows + 2; ++row) {
    const ptrdiff_t y = std::clamp(top + row - 1, 0, static_cast<int>(picture.height / 2) - 1);
    const uint8_t* upper = picture.planes[0] + 2 * y * picture.luma_stride;
    const uint8_t* lower = upper + picture.luma_stride;
    for (ptrdiff_t at = first, x = left + first - 1; at < end; ++at, ++x)
      blocks[0][row][at] =
          0.25F * static_cast<float>(upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]);
    for (int plane = 1; plane < 3; ++plane)
      std::copy_n(picture.planes[plane] + y * picture.chroma_stride + left + first - 1, end - first,
                  &blocks[plane][row][first]);
    for (Blocks& plane : blocks)
      plane[row][0] = plane[row][first], plane[row][columns + 1] = plane[row][end - 1];
  }
}

void spread(const Blocks& luma, const Blocks& chroma, int columns, const uint8_t* HWY_RESTRICT pixels,
            ptrdiff_t stride, Plane& full) {
  for (int row = 1; row <= kRows; ++row) {
    // A pixel's chroma is base + slope * luma.
    std::array<float, kStripWidth> base;
    std::array<float, kStripWidth> slope;
    for (ptrdiff_t at = 1; at <= columns; ++at) {
      const float own = luma[row][at];
      const float color = chroma[row][at];
      const float left = luma[row][at - 1] - own, right = luma[row][at + 1] - own;
      const float up = luma[row - 1][at] - own, down = luma[row + 1][at] - own;
      const float fitted = (left * (chroma[row][at - 1] - color) + right * (chroma[row][at + 1] - color) +
                            up * (chroma[row - 1][at] - color) + down * (chroma[row + 1][at] - color)) /
                           (left * left + right * right + up * up + down * down + kNoise);
      slope[2 * at - 2] = slope[2 * at - 1] = fitted;
      base[2 * at - 2] = base[2 * at - 1] = color - fitted * own + 0.5F;
    }
    for (int y = 2 * row - 2; y < 2 * row; ++y) {
      for (int x = 0; x < 2 * columns; ++x) {
        const auto value = static_cast<int>(base[x] + slope[x] * static_cast<float>(pixels[y * stride + x]));
        full[y][x] = static_cast<uint8_t>(std::min(std::max(value, 0), 255));
      }
    }
  }
}

// BT.601 at full range, in sixty-fourths, so that all fits in 16 bits.
void to_pixels(const uint8_t* luma, const uint8_t* blue, const uint8_t* red, size_t count,
               uint32_t* HWY_RESTRICT pixels) {
  const auto channel = [](int sum) {
    return static_cast<uint8_t>(
        std::min<int16_t>(std::max<int16_t>(static_cast<int16_t>(static_cast<int16_t>(sum) >> 6), 0), 255));
  };
  auto* HWY_RESTRICT bytes = reinterpret_cast<uint8_t*>(pixels);
  for (size_t x = 0; x < count; ++x) {
    const int grey = 64 * luma[x] + 32;
    bytes[4 * x] = channel(grey + 113 * (blue[x] - 128));
    bytes[4 * x + 1] = channel(grey - 22 * (blue[x] - 128) - 46 * (red[x] - 128));
    bytes[4 * x + 2] = channel(grey + 90 * (red[x] - 128));
    bytes[4 * x + 3] = 255;
  }
}

void convert_row(const VideoPicture& picture, Rectangle area, uint32_t* corner, ptrdiff_t stride) {
  std::array<Blocks, 3> blocks;
  Plane blue;
  Plane red;
  for (uint32_t done = 0; done < area.width; done += kStripWidth) {
    const uint32_t width = std::min<uint32_t>(kStripWidth, area.width - done);
    const auto columns = static_cast<int>(tiles_in(width) * kTileSide / 2);
    const uint8_t* luma = picture.planes[0] + area.y * picture.luma_stride + area.x + done;
    read_blocks(picture, static_cast<int>((area.x + done) / 2), static_cast<int>(area.y / 2), columns, blocks);
    spread(blocks[0], blocks[1], columns, luma, picture.luma_stride, blue);
    spread(blocks[0], blocks[2], columns, luma, picture.luma_stride, red);
    for (uint32_t y = 0; y < area.height; ++y)
      to_pixels(luma + y * picture.luma_stride, blue[y].data(), red[y].data(), width,
                corner + y * stride + done);
  }
}

}  // namespace glrelay::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::pixels {

void convert_sharply(const VideoPicture& picture, Rectangle area, uint32_t* corner, ptrdiff_t stride) {
  static const auto convert = GLRELAY_BEST_VERSION(convert_row);
  convert(picture, area, corner, stride);
}

}  // namespace glrelay::pixels
#endif
