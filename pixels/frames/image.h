// Views of pixels, each 4 bytes: blue, green, red, alpha.
#pragma once

#include <cstddef>
#include <cstdint>

namespace glrelay::pixels {

// `top` is the top row. A negative stride views an image that is stored from the bottom up.
template <class Pixel>
struct BasicImageView {
  Pixel* top = nullptr;
  uint32_t width = 0;
  uint32_t height = 0;
  ptrdiff_t stride = 0;

  Pixel* row(uint32_t y) const { return top + stride * y; }
};

using ImageView = BasicImageView<const uint32_t>;
using MutableImageView = BasicImageView<uint32_t>;

struct Rectangle {
  uint32_t x;
  uint32_t y;
  uint32_t width;
  uint32_t height;

  bool operator==(const Rectangle&) const = default;
};

}  // namespace glrelay::pixels
