#include "render_core/backends/frame_reading.h"

#include "pixels/frames/channel_order.h"

namespace glrelay::render {

void read_frame(ReadingWay way, pixels::MutableImageView to) {
  constexpr GLenum kPackInvert = 0x8758;
  const bool is_top_first = to.stride > 0;
  uint32_t* first = is_top_first ? to.top : to.row(to.height - 1);
  if (way.inverts) gl.PixelStorei(kPackInvert, is_top_first ? 1 : 0);
  gl.ReadPixels(0, 0, static_cast<GLsizei>(to.width), static_cast<GLsizei>(to.height),
                way.prefers_rgba ? GL_RGBA : GL_BGRA, GL_UNSIGNED_BYTE, first);
  if (way.prefers_rgba) pixels::swap_red_and_blue(first, size_t{to.width} * to.height);
  for (uint32_t y = 0; is_top_first && !way.inverts && y < to.height / 2; ++y)
    std::swap_ranges(to.row(y), to.row(y) + to.width, to.row(to.height - 1 - y));
}

}  // namespace glrelay::render
