// Reads a frame into memory at once, in the way that is quickest on the driver.
#pragma once

#include <algorithm>

#include "pixels/frames/image.h"
#include "render_core/backends/functions.h"

namespace glrelay::render {

struct ReadingWay {
  // With MESA_pack_invert, the driver can put the top row first.
  bool inverts = false;
  // It takes red and blue in the other order, and they are exchanged here.
  bool prefers_rgba = false;
};

// From the read framebuffer, in a context with no pixel state of a program's. The rows have no gaps.
void read_frame(ReadingWay way, pixels::MutableImageView to);

}  // namespace glrelay::render
