#include "pixels/png/png_file.h"

#include <png.h>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <vector>

namespace glrelay::pixels {

std::string encode_png(ImageView image) {
  std::vector<uint8_t> colors(size_t{3} * image.width * image.height);
  uint8_t* next = colors.data();
  for (uint32_t y = 0; y < image.height; ++y) {
    for (uint32_t x = 0; x < image.width; ++x, next += 3) std::memcpy(next, image.row(y) + x, 3);
  }
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_BGR;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string file(size, '\0');
  if (png_image_write_to_memory(&png, file.data(), &size, 0, colors.data(), 0, nullptr) == 0)
    throw std::runtime_error(png.message);
  file.resize(size);
  return file;
}

PngImage read_png(const std::string& path) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, decltype(&png_image_free)> owner(&png, png_image_free);
  if (png_image_begin_read_from_file(&png, path.c_str()) == 0) throw std::runtime_error(png.message);
  if (std::max(png.width, png.height) > 1 << 15) throw std::runtime_error("it is larger than any frame");
  png.format = PNG_FORMAT_BGRA;
  PngImage picture{png.width, png.height, std::vector<uint32_t>(size_t{png.width} * png.height)};
  if (png_image_finish_read(&png, nullptr, picture.pixels.data(), 0, nullptr) == 0)
    throw std::runtime_error(png.message);
  return picture;
}

}  // namespace glrelay::pixels
