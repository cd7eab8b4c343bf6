// A frame in memory, with its rows in GL's order: from the bottom up.
#pragma once

#include <memory>
#include <vector>

#include "pixels/frames/image.h"

namespace glrelay::pixels {

struct Picture {
  Picture(uint32_t width, uint32_t height) : width(width), height(height), pixels(size_t{width} * height) {}

  ImageView view() const { return {pixels.data() + pixels.size() - width, width, height, -ptrdiff_t{width}}; }
  MutableImageView writable() {
    return {pixels.data() + pixels.size() - width, width, height, -ptrdiff_t{width}};
  }

  uint32_t width;
  uint32_t height;
  std::vector<uint32_t> pixels;
};

// Once shared, a picture never changes, so threads can hold it without copying.
using SharedPicture = std::shared_ptr<const Picture>;

}  // namespace glrelay::pixels
