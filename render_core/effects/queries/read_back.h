// Reads pixels of the read framebuffer for render_core itself, whatever the program has set for packing.
#pragma once

#include "proto/steps.h"
#include "render_core/context/context.h"

namespace glrelay::render {

// The rows are packed tightly. Says whether it succeeded.
bool read_packed(Context& context, proto::Area area, GLenum format, GLenum type, void* pixels);
// The colours of the read buffer, with 8 bits each. They are black if it cannot be read.
pixels::SharedPicture read_picture(Context& context, proto::Area area);

}  // namespace glrelay::render
