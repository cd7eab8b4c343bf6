#include "pixels/frames/scaling.h"

#include <algorithm>
#include <array>

#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set, and the compiler vectorizes its loops.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/frames/scaling.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::pixels::HWY_NAMESPACE {

// Two of a pixel's bytes are summed in one word.
constexpr uint32_t kEvenBytes = 0x00FF00FF;

// `pixel` gives one of the block's, by its column and row there.
template <uint32_t kScale, class Pixel>
HWY_INLINE uint32_t mean_of(Pixel pixel) {
  constexpr uint32_t kCount = kScale * kScale;
  uint32_t even = kCount / 2 * 0x10001;
  uint32_t odd = even;
  for (uint32_t y = 0; y < kScale; ++y) {
    for (uint32_t x = 0; x < kScale; ++x)
      even += pixel(x, y) & kEvenBytes, odd += pixel(x, y) >> 8 & kEvenBytes;
  }
  return (even / kCount & kEvenBytes) | (odd / kCount & kEvenBytes) << 8;
}

template <uint32_t kScale>
void reduce_by(ImageView full, Rectangle area, MutableImageView small) {
  const size_t end = area.x + area.width;
  const size_t whole = std::min<size_t>(end, full.width / kScale);
  for (uint32_t row = area.y; row < area.y + area.height; ++row) {
    std::array<const uint32_t*, kScale> rows{};
    for (uint32_t y = 0; y < kScale; ++y) rows[y] = full.row(std::min(kScale * row + y, full.height - 1));
    uint32_t* HWY_RESTRICT to = small.row(row);
    size_t at = area.x;
    for (; at < whole; ++at)
      to[at] = mean_of<kScale>([&](size_t x, size_t y) { return rows[y][kScale * at + x]; });
    for (; at < end; ++at) {
      to[at] = mean_of<kScale>(
          [&](size_t x, size_t y) { return rows[y][std::min<size_t>(kScale * at + x, full.width - 1)]; });
    }
  }
}

void reduce_area(ImageView full, uint32_t scale, Rectangle area, MutableImageView small) {
  scale == 2 ? reduce_by<2>(full, area, small) : reduce_by<4>(full, area, small);
}

// Of the small picture.
constexpr uint32_t kEnlargedAtOnce = 512;

// A mean of two bytes is one instruction. These round in turns, so that blending is fair.
HWY_INLINE uint8_t mean_up(uint8_t a, uint8_t b) { return (a + b + 1) >> 1; }
HWY_INLINE uint8_t mean_down(uint8_t a, uint8_t b) { return ~mean_up(~a, ~b); }

// `share` eighths come from the far pixel: 1, 2 or 3.
HWY_INLINE void blend(const uint32_t* near, const uint32_t* far, int share, uint32_t* blended, size_t count) {
  const auto* a = reinterpret_cast<const uint8_t*>(near);
  const auto* b = reinterpret_cast<const uint8_t*>(far);
  auto* HWY_RESTRICT to = reinterpret_cast<uint8_t*>(blended);
  if (share == 2) {
    for (size_t i = 0; i < 4 * count; ++i) to[i] = mean_up(a[i], mean_down(a[i], b[i]));
    return;
  }
  const uint8_t* middle = share == 1 ? a : b;
  for (size_t i = 0; i < 4 * count; ++i) to[i] = mean_up(a[i], mean_down(middle[i], mean_down(a[i], b[i])));
}

// How far this one of the pixels that a small pixel stands for lies from its middle, in eighths of that.
constexpr int offset_of(uint32_t phase, uint32_t scale) {
  return static_cast<int>((8 * phase + 4) / scale) - 4;
}

template <uint32_t kScale>
void widen(ImageView small, int64_t y, uint32_t left, uint32_t count, uint32_t* HWY_RESTRICT wide) {
  const uint32_t* row = small.row(std::clamp<int64_t>(y, 0, small.height - 1));
  std::array<uint32_t, kEnlargedAtOnce + 2> own;
  own[0] = row[left - std::min(left, 1U)];
  *std::copy_n(row + left, count, &own[1]) = row[std::min(left + count, small.width - 1)];
  std::array<std::array<uint32_t, kEnlargedAtOnce>, kScale> phases;
  for (uint32_t phase = 0; phase < kScale; ++phase) {
    const int offset = offset_of(phase, kScale);
    blend(&own[1], &own[offset < 0 ? 0 : 2], std::abs(offset), phases[phase].data(), count);
  }
  for (size_t x = 0; x < count; ++x) {
    for (size_t phase = 0; phase < kScale; ++phase) wide[kScale * x + phase] = phases[phase][x];
  }
}

template <uint32_t kScale>
void enlarge_by(ImageView small, Rectangle area, MutableImageView full) {
  std::array<std::array<uint32_t, size_t{kScale} * kEnlargedAtOnce>, 2> wide;
  for (uint32_t x = area.x, count = 0; x < area.x + area.width; x += count) {
    count = std::min(area.x + area.width - x, kScale * kEnlargedAtOnce - x % kScale);
    int64_t widened = -2;
    for (uint32_t y = area.y; y < area.y + area.height; ++y) {
      const int offset = offset_of(y % kScale, kScale);
      const int64_t above = int64_t{y / kScale} - (offset < 0 ? 1 : 0);
      for (widened = std::max(widened, above - 1); widened <= above;) {
        ++widened;
        widen<kScale>(small, widened, x / kScale, reduced_side(x % kScale + count, kScale),
                      wide[widened & 1].data());
      }
      blend(&wide[y / kScale % 2][x % kScale], &wide[1 - y / kScale % 2][x % kScale], std::abs(offset),
            full.row(y) + x, count);
    }
  }
}

void enlarge_area(ImageView small, uint32_t scale, Rectangle area, MutableImageView full) {
  scale == 2 ? enlarge_by<2>(small, area, full) : enlarge_by<4>(small, area, full);
}

}  // namespace glrelay::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::pixels {

void reduce(ImageView full, uint32_t scale, Rectangle area, MutableImageView small) {
  static const auto best = GLRELAY_BEST_VERSION(reduce_area);
  best(full, scale, area, small);
}

void enlarge(ImageView small, uint32_t scale, Rectangle area, MutableImageView full) {
  static const auto best = GLRELAY_BEST_VERSION(enlarge_area);
  best(small, scale, area, full);
}

}  // namespace glrelay::pixels
#endif
