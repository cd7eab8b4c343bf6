// A surface's video is one H.264 stream, whose macroblocks are the surface's tiles. A picture has all of them,
// but only those that its patch lists are shown.
#pragma once

#include "pixels/frames/tiles.h"

namespace glrelay::pixels {

// H.264's level 5.2.
constexpr bool fits_video(uint32_t width, uint32_t height) {
  return width <= 4096 && height <= 4096 && tiles_in(width) * tiles_in(height) <= 36864;
}

constexpr int video_side(uint32_t pixels) { return static_cast<int>(tiles_in(pixels) * kTileSide); }

}  // namespace glrelay::pixels
