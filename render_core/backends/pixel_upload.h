// Replaces the default framebuffer's colour from inside the program's own desktop GL context, for a back end
// whose buffers no other context can reach. The program's state is the same afterwards.
#pragma once

#include "pixels/frames/picture.h"

namespace glrelay::render {

void upload_to_default_framebuffer(const pixels::Picture& image);

}  // namespace glrelay::render
