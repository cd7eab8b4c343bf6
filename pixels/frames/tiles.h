// The grid that frames are compared in, and the comparison itself.
#pragma once

#include "pixels/frames/image.h"

namespace glrelay::pixels {

// A whole number of JPEG's blocks, with or without chroma subsampling.
inline constexpr uint32_t kTileSide = 16;
inline constexpr uint32_t kTilePixels = kTileSide * kTileSide;

constexpr uint32_t tiles_in(uint32_t pixels) { return (pixels + kTileSide - 1) / kTileSide; }

// Sets one byte for each tile of the row of tiles that starts at `y`: whether the images differ there.
void compare_tiles(ImageView now, ImageView before, uint32_t y, uint8_t* changed);

}  // namespace glrelay::pixels
