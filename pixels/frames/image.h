// Views of pixels, each 4 bytes: blue, green, red, alpha.
#pragma once

#include <algorithm>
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
  // NOLINTNEXTLINE(google-explicit-constructor): as a pointer converts to one to const.
  operator BasicImageView<const Pixel>() const { return {top, width, height, stride}; }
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

inline void copy_area(ImageView from, Rectangle area, MutableImageView to) {
  for (uint32_t y = area.y; y < area.y + area.height; ++y)
    std::copy_n(from.row(y) + area.x, area.width, to.row(y) + area.x);
}

inline void copy_image(ImageView from, MutableImageView to) {
  copy_area(from, {0, 0, from.width, from.height}, to);
}

}  // namespace glrelay::pixels
