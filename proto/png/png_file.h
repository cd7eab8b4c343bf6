// Pictures as PNG files.
#pragma once

#include <string>

#include "proto/frames/image.h"

namespace glrelay::proto {

// The bytes of a file with the image's colour, without alpha. Throws std::runtime_error.
std::string encode_png(ImageView image);

}  // namespace glrelay::proto
