// Video has one colour for four pixels, which smears the coloured edges that rendered pictures are full of.
// Near an edge, colour changes in step with brightness, which has full resolution. So each block of four takes
// the slope of colour against brightness from its neighbours, and spreads its colour by that.
#pragma once

#include "pixels/video/yuv.h"

namespace glrelay::pixels {

// The area is one row of tiles, or the part of one that a surface has. Alpha becomes 255.
void convert_sharply(const VideoPicture& picture, Rectangle area, uint32_t* corner, ptrdiff_t stride);

}  // namespace glrelay::pixels
