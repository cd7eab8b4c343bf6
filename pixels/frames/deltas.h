// Shaded and textured pictures compress far better as differences between neighbours.
//
// The pixels become four planes of bytes: blue, green, red and alpha. Each byte is its difference from the same
// byte of the pixel before, modulo 256. The pixel before the first is zero.
#pragma once

#include <cstdint>
#include <span>

namespace glrelay::pixels {

inline void to_deltas(std::span<const uint32_t> pixels, uint8_t* __restrict planes) {
  const size_t count = pixels.size();
  const auto* bytes = reinterpret_cast<const uint8_t*>(pixels.data());
  for (size_t plane = 0; plane < 4 && count != 0; ++plane) planes[plane * count] = bytes[plane];
  for (size_t at = 1; at < count; ++at) {
    for (size_t plane = 0; plane < 4; ++plane)
      planes[plane * count + at] = bytes[4 * at + plane] - bytes[4 * (at - 1) + plane];
  }
}

inline void from_deltas(const uint8_t* __restrict planes, std::span<uint32_t> pixels) {
  // Bytes that are added in one word stay apart, so that none carries into the next.
  constexpr uint32_t kEven = 0x00FF00FF;
  const size_t count = pixels.size();
  uint32_t even = 0;
  uint32_t odd = 0;
  for (size_t at = 0; at < count; ++at) {
    even = (even + (planes[at] | planes[2 * count + at] << 16)) & kEven;
    odd = (odd + (planes[count + at] | planes[3 * count + at] << 16)) & kEven;
    pixels[at] = even | odd << 8;
  }
}

}  // namespace glrelay::pixels
