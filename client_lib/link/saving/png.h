// The API's pictures as PNG files.
#pragma once

#include <glrelay/glrelay.h>

#include "pixels/png/png_file.h"

namespace glrelay::client {

inline std::string png_of(Size size, const uint32_t* pixels) {
  return pixels::encode_png(
      {pixels, static_cast<uint32_t>(size.width), static_cast<uint32_t>(size.height), size.width});
}

}  // namespace glrelay::client
