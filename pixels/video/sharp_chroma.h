// Video has one colour for four pixels, which smears the coloured edges that rendered pictures are full of.
// Near an edge, colour changes in step with brightness, which has full resolution. So each block of four takes
// the slope of colour against brightness from its neighbours, and spreads its colour by that.
#pragma once

#include <array>

#include "pixels/frames/image.h"

namespace glrelay::pixels {

// Luma, and two planes of chroma at half the resolution, all with the full range. The sides are whole tiles.
struct VideoPicture {
  std::array<uint8_t*, 3> planes{};
  ptrdiff_t luma_stride = 0;
  ptrdiff_t chroma_stride = 0;
  uint32_t width = 0;
  uint32_t height = 0;
};

// The area is one row of tiles, or the part of one that a surface has. Alpha becomes 255.
void convert_sharply(const VideoPicture& picture, Rectangle area, uint32_t* corner, ptrdiff_t stride);

}  // namespace glrelay::pixels
