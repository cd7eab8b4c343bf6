// Reads parts of a GPU's image through a ring of pixel buffers. While the processor copies one out, the next
// ones are crossing the bus.
#pragma once

#include <array>
#include <span>

#include "pixels/frames/image.h"
#include "render_core/backends/functions.h"

namespace glrelay::render {

// For one context, which has to be current.
class BufferRing {
 public:
  struct Target {
    // Pixels have 4 bytes as GL_BGRA, and 1 as GL_RED.
    GLenum format;
    std::byte* top;
    ptrdiff_t stride;
    // Where the framebuffer has the target's top row, and whether the next rows lie beneath it in GL's sense.
    GLint top_row = 0;
    bool runs_down = false;
  };

  // From the read framebuffer. Where that is cheaper, it also reads what lies between the areas. Returns the
  // bytes that it has read. Throws BackendError.
  uint64_t read(std::span<const pixels::Rectangle> areas, const Target& target);

 private:
  std::array<GLuint, 4> buffers_{};
};

}  // namespace glrelay::render
