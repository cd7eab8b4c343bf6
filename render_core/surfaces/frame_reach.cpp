// Follows the commands that touch the default framebuffer.
#include "render_core/context.h"

namespace glrelay::render {
namespace {

constexpr GLbitfield kAllBuffers =
    GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | GL_ACCUM_BUFFER_BIT;

GLbitfield buffers_of(const PixelFormat& format) {
  return GL_COLOR_BUFFER_BIT | (format.depth_bits != 0 ? GL_DEPTH_BUFFER_BIT : 0) |
         (format.stencil_bits != 0 ? GL_STENCIL_BUFFER_BIT : 0) |
         (format.accum_bits != 0 ? GL_ACCUM_BUFFER_BIT : 0);
}

bool clears_everything(Context& context, GLbitfield mask) {
  const GLbitfield needed =
      context.habits.buffers_written & buffers_of(context.framebuffer.draw_surface()->format());
  const GLbitfield allowed =
      context.api() == Api::kCompatibility ? kAllBuffers : kAllBuffers & ~GL_ACCUM_BUFFER_BIT;
  if ((needed & ~mask) != 0 || (mask & ~allowed) != 0 || context.habits.draws_leave_traces ||
      !context.framebuffer.draws_to_surface_alone())
    return false;
  std::array<GLint, 4> colors{};
  gl.GetIntegerv(GL_COLOR_WRITEMASK, colors.data());
  return std::ranges::count(colors, 0) == 0 && Context::integer(GL_SCISSOR_TEST) == 0 &&
         ((needed & GL_DEPTH_BUFFER_BIT) == 0 || Context::integer(GL_DEPTH_WRITEMASK) != 0) &&
         ((needed & GL_STENCIL_BUFFER_BIT) == 0 || (Context::integer(GL_STENCIL_WRITEMASK) & 0xFF) == 0xFF) &&
         (!context.knows(GL_DRAW_BUFFER0) || Context::integer(GL_DRAW_BUFFER0) != GL_NONE) &&
         context.integer_if_known(GL_RASTERIZER_DISCARD) == 0 &&
         context.integer_if_known(GL_NUM_WINDOW_RECTANGLES_EXT) == 0;
}

void note_indexed_binding(Context& context, GLenum target) {
  if (target != GL_UNIFORM_BUFFER) hook::draws_leave_traces(context);
}

}  // namespace

void handle::Clear(Context& context, GLbitfield mask) {
  context.habits.buffers_written |= mask & kAllBuffers;
  Surface* surface = context.framebuffer.draw_surface();
  if (surface != nullptr && surface->is_untouched() && clears_everything(context, mask)) surface->start_fresh();
  if (context.framebuffer.wants_draw()) gl.Clear(mask);
}

void handle::BindBufferBase(Context& context, GLenum target, GLuint index, GLuint buffer) {
  note_indexed_binding(context, target);
  gl.BindBufferBase(target, index, buffer);
}

void handle::BindBufferRange(Context& context, GLenum target, GLuint index, GLuint buffer, GLintptr offset,
                             GLsizeiptr size) {
  note_indexed_binding(context, target);
  gl.BindBufferRange(target, index, buffer, offset, size);
}

void hook::draws_leave_traces(Context& context) { context.habits.draws_leave_traces = true; }
void hook::framebuffer_is_drawn(Context& context) { context.framebuffer.note_draw(); }

void hook::framebuffer_is_written(Context& context) {
  if (context.list_mode != 0 || context.framebuffer.may_draw_to_surface())
    context.habits.buffers_written = kAllBuffers;
  context.framebuffer.note_draw();
}

void hook::framebuffer_is_named(Context& context) {
  context.habits.buffers_written = kAllBuffers;
  context.framebuffer.note_any_use();
}

}  // namespace glrelay::render
