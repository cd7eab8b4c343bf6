// Framebuffers: the commands that touch the default framebuffer, which the surface has to know of.
#include "proto/wire/byte_runs.h"
#include "render_core/gl/fresh_frames.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using Read = DefaultFramebuffer::Read;

// The surface, if the command runs now and its accumulation buffer is not the driver's.
Surface* accumulating_surface(Context& context) {
  Surface* surface = context.framebuffer.draw_surface();
  return surface != nullptr && surface->keeps_accumulation() && context.api() == Api::kCompatibility &&
                 context.list_mode != GL_COMPILE && context.outside_begin_end() &&
                 context.framebuffer.zero.is_bound(Side::kDraw)
             ? surface
             : nullptr;
}

// Empty where the command has no effect.
Accumulation::Area accumulated_area(const Context& context, const SurfaceRequest& surface) {
  if (context.render_mode != GL_RENDER || context.integer_if_known(GL_RASTERIZER_DISCARD) != 0) return {};
  if (Context::integer(GL_SCISSOR_TEST) == 0) return {0, 0, surface.width, surface.height};
  std::array<GLint, 4> box{};
  gl.GetIntegerv(GL_SCISSOR_BOX, box.data());
  const auto within = [](int64_t at, uint32_t size) {
    return static_cast<uint32_t>(std::clamp<int64_t>(at, 0, size));
  };
  return {within(box[0], surface.width), within(box[1], surface.height),
          within(int64_t{box[0]} + box[2], surface.width), within(int64_t{box[1]} + box[3], surface.height)};
}

void clear_accumulation(Context& context) {
  Surface* surface = accumulating_surface(context);
  if (surface == nullptr) return;
  std::array<GLfloat, 4> color{};
  gl.GetFloatv(GL_ACCUM_CLEAR_VALUE, color.data());
  surface->accumulation().clear(accumulated_area(context, surface->request()), color);
}

}  // namespace

void handle::Accum(Context& context, GLenum op, GLfloat value) {
  // The driver's accumulation buffer is its surface's.
  context.framebuffer.merge();
  Surface* surface = accumulating_surface(context);
  if (surface == nullptr || op < GL_ACCUM || op > GL_ADD) return gl.Accum(op, value);
  const DefaultFramebuffer& framebuffer = context.framebuffer;
  if (framebuffer.surface(Side::kRead) != surface || !framebuffer.zero.is_bound(Side::kRead) ||
      context.list_mode != 0)
    return context.raise(GL_INVALID_OPERATION);
  const Accumulation::Area area = accumulated_area(context, surface->request());
  Accumulation& sums = surface->accumulation();
  if (op == GL_ADD) return sums.add(area, value);
  if (op == GL_MULT) return sums.multiply(area, value);
  const GLenum buffer = framebuffer.chosen(op == GL_RETURN ? Side::kDraw : Side::kRead);
  if (buffer == GL_NONE) return;
  if (op == GL_RETURN) {
    std::array<GLboolean, 4> mask{};
    gl.GetBooleanv(GL_COLOR_WRITEMASK, mask.data());
    return surface->change_pixels(color_buffer_of(buffer),
                                  [&](pixels::Picture& colors) { sums.return_to(area, value, mask, colors); });
  }
  const pixels::SharedPicture colors =
      surface->pixels(color_buffer_of(buffer) == ColorBuffer::kBack ? ColorBuffer::kBack : ColorBuffer::kFront);
  op == GL_LOAD ? sums.load(area, value, *colors) : sums.accumulate(area, value, *colors);
}

void handle::Clear(Context& context, GLbitfield mask) {
  context.history.buffers_written |= mask & kAllBuffers;
  Surface* surface = context.framebuffer.draw_surface();
  if (surface != nullptr && surface->is_untouched() && clears_everything(context, mask)) surface->start_fresh();
  context.framebuffer.note_draw();
  gl.Clear(mask);
  if ((mask & GL_ACCUM_BUFFER_BIT) == 0 || (mask & ~kAllBuffers) != 0) return;
  const bool has_missed_it = context.framebuffer.is_both_bound();
  context.framebuffer.end_draw();
  if (has_missed_it) gl.Clear(GL_ACCUM_BUFFER_BIT);
  clear_accumulation(context);
}

void handle::BlitFramebuffer(Context& context, GLint srcX0, GLint srcY0, GLint srcX1, GLint srcY1, GLint dstX0,
                             GLint dstY0, GLint dstX1, GLint dstY1, GLbitfield mask, GLenum filter) {
  const auto blit = [&] {
    gl.BlitFramebuffer(srcX0, srcY0, srcX1, srcY1, dstX0, dstY0, dstX1, dstY1, mask, filter);
  };
  if (context.list_mode != 0 || context.framebuffer.may_draw_to_surface())
    context.history.buffers_written |= mask & kAllBuffers;
  if (Surface* surface = context.framebuffer.draw_surface();
      surface != nullptr && surface->is_untouched() &&
      blit_covers_everything(context, {srcX0, srcY0, srcX1, srcY1}, {dstX0, dstY0, dstX1, dstY1}, mask)) {
    if (context.succeeds(blit)) surface->start_fresh();
    return;
  }
  context.framebuffer.note_draw();
  hook::framebuffer_is_blitted(context);
  blit();
}

void handle::ClearBufferfv(Context& context, GLenum buffer, GLint drawbuffer, const GLfloat* value) {
  const bool has_two = buffer == GL_COLOR && context.framebuffer.has_two_buffers(std::nullopt);
  if (!has_two || drawbuffer != 1) gl.ClearBufferfv(buffer, drawbuffer, value);
  if (has_two && drawbuffer == 0) gl.ClearBufferfv(buffer, 1, value);
}

void handle::PushAttrib(Context& context, GLbitfield mask) {
  context.framebuffer.follow_pushes([&] { gl.PushAttrib(mask); });
}

void handle::PopAttrib(Context& context) { context.framebuffer.pop_attributes(); }

void raw::WriteSurface(Context& context, const own::WriteSurface& command, proto::Reader& rest) {
  Surface* surface = context.framebuffer.surface(command.reads != 0 ? Side::kRead : Side::kDraw);
  if (surface == nullptr || !context.outside_begin_end()) return;
  context.framebuffer.note_any_use();
  surface->note_overdrawn();
  // Some back ends write with commands that a list would take.
  context.outside_list([&] {
    surface->change_pixels(ColorBuffer::kFront, [&](pixels::Picture& picture) {
      const auto pixels = std::as_writable_bytes(std::span(picture.pixels));
      // A surface that has been refused is smaller than the client takes it to be.
      proto::read_runs(rest, UINT64_MAX, [&](uint64_t at, proto::Bytes bytes) {
        if (at + bytes.size() <= pixels.size()) std::ranges::copy(bytes, pixels.data() + at);
      });
    });
  });
  rest.expect_end();
}

void hook::draws_leave_traces(Context& context) { context.history.draws_leave_traces = true; }
void hook::framebuffer_is_drawn(Context& context) { context.framebuffer.note_draw(); }

void hook::framebuffer_is_written(Context& context) {
  if (context.list_mode != 0 || context.framebuffer.may_draw_to_surface())
    context.history.buffers_written = kAllBuffers;
  context.framebuffer.note_draw();
}

void hook::framebuffer_is_named(Context& context) {
  context.history.buffers_written = kAllBuffers;
  context.framebuffer.note_any_use();
}

void hook::clear_begins(Context& context) { context.framebuffer.set_clearing(true); }

void hook::clear_ends(Context& context) { context.framebuffer.set_clearing(false); }

void hook::framebuffer_is_read(Context& context) { context.framebuffer.begin_read(Read::kPlain, true); }

void hook::pixels_are_read(Context& context) {
  context.framebuffer.begin_read(
      Read::kPlain, context.outside_begin_end() && context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING) != 0);
}

void hook::framebuffer_is_copied(Context& context) { context.framebuffer.begin_read(Read::kCopy, true); }

void hook::framebuffer_is_blitted(Context& context) { context.framebuffer.begin_read(Read::kBlit, true); }

void hook::color_buffers_change(Context& context) {
  context.note_listable_change();
  if (context.outside_begin_end()) context.framebuffer.follow_choice();
}

void hook::named_color_buffers_change(Context& context) {
  if (context.outside_begin_end()) context.framebuffer.follow_choice(true);
}

void handle::Flush(Context& context) {
  context.framebuffer.merge();
  gl.Flush();
  Surface* surface = context.framebuffer.draw_surface();
  if (surface != nullptr && context.outside_begin_end()) surface->flush();
}

void raw::Finish(Context& context) {
  gl.Finish();
  handle::Flush(context);
  // The client shows frames in order with replies, so they are on the screen when glFinish returns.
  if (Surface* surface = context.framebuffer.draw_surface()) surface->wait_until_shown();
  context.start_reply();
  context.send_reply();
}

}  // namespace glrelay::render
