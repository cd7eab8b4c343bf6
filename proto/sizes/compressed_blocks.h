// The sizes of compressed images.
#pragma once

#include "proto/sizes/pixel_layout.h"

namespace glrelay::proto {

// With no pixel store. A format that leaves the choice to the driver counts with the largest blocks that there
// are.
uint64_t block_image_bytes(GLenum format, ImageSize size);

}  // namespace glrelay::proto
