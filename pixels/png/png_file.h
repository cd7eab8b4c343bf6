// Pictures as PNG files.
#pragma once

#include <string>

#include "pixels/frames/image.h"

namespace glrelay::pixels {

// The bytes of a file with the image's colour, without alpha. Throws std::runtime_error.
std::string encode_png(ImageView image);

}  // namespace glrelay::pixels
