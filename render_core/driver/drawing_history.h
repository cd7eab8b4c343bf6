// What a session has ever drawn with. It decides whether a frame can be fresh; see surfaces/surface.h.
#pragma once

#include "proto/gl_types.h"

namespace glrelay::render {

// What any of a session's contexts has ever done.
struct DrawingHistory {
  // A buffer that nothing has written still holds what it started with, so a frame is fresh without clearing
  // it.
  GLbitfield buffers_written = GL_COLOR_BUFFER_BIT;
  // Draws may write buffers, images or queries.
  bool draws_leave_traces = false;
};

}  // namespace glrelay::render
