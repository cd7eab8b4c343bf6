// Pictures as PNG files.
#pragma once

#include <string>
#include <vector>

#include "pixels/frames/image.h"

namespace glrelay::pixels {

// The bytes of a file with the image's colour, without alpha. Throws std::runtime_error.
std::string encode_png(ImageView image);
struct PngImage {
  uint32_t width;
  uint32_t height;
  // From the top row down.
  std::vector<uint32_t> pixels;
};

// Throws std::runtime_error.
PngImage read_png(const std::string& path);

}  // namespace glrelay::pixels
