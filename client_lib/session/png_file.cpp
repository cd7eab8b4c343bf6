#include <glrelay/glrelay.h>
#include <png.h>
#include <unistd.h>

#include <cstring>

#include "proto/printable.h"

namespace glrelay {

void save_png(const std::string& path, Size size, const uint32_t* pixels) {
  std::vector<uint8_t> colors(size_t{3} * size.width * size.height);
  for (size_t i = 0; i < colors.size() / 3; ++i) std::memcpy(&colors[3 * i], &pixels[i], 3);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = size.width;
  image.height = size.height;
  image.format = PNG_FORMAT_BGR;
  image.flags = PNG_IMAGE_FLAG_FAST;
  const std::string partial = path + "." + std::to_string(getpid()) + ".partial";
  const bool written = png_image_write_to_file(&image, partial.c_str(), 0, colors.data(), 0, nullptr) != 0;
  if (written && rename(partial.c_str(), path.c_str()) == 0) return;
  const std::string reason = written ? std::strerror(errno) : image.message;
  unlink(partial.c_str());
  throw Error("cannot write " + proto::printable(path) + " (" + reason + ")");
}

}  // namespace glrelay
