// Framebuffers: the calls that show what has been drawn, or that tell of a change in its size.
#include "client_lib/gl/entry_points.h"
#include "pixels/frames/picture.h"
#include "pixels/png/png_file.h"
#include "proto/protocol.h"

namespace glrelay::client {

namespace {

void note_read_back(GlContext& context, GLint x, GLint y, Size size, GLenum format) {
  if (!proto::is_color_format(format) || std::min(size.width, size.height) <= 0 ||
      std::max(size.width, size.height) > static_cast<int>(proto::kMaxSurfaceSize) ||
      context.pointers.in_begin_end)
    return;
  context.link()->note_read_back(size, [&] {
    proto::Reader reply = context.stream.ask(own::ReadPicture{x, y, size.width, size.height});
    if (reply.left() == 0) throw Error("the server has no memory for saving a read-back as a frame");
    pixels::Picture picture(size.width, size.height);
    const auto bytes = std::as_writable_bytes(std::span(picture.pixels));
    std::ranges::copy(reply.bytes(bytes.size()), bytes.begin());
    return pixels::encode_png(picture.view());
  });
}

}  // namespace

void track::ReadPixels(GlContext& context, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                       GLenum /*type*/, void* /*pixels*/) {
  note_read_back(context, x, y, {width, height}, format);
}

void track::ReadnPixels(GlContext& context, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                        GLenum /*type*/, GLsizei /*bufSize*/, void* /*data*/) {
  note_read_back(context, x, y, {width, height}, format);
}

void local::Flush(GlContext& context) {
  context.publish_mappings();
  encode::Flush(context);
  context.stream.flush();
  context.after_flush();
}

void local::Finish(GlContext& context) {
  context.publish_mappings();
  context.pushed.note_finish();
  context.group->mappings.note_frame();
  // One that does not come with every frame costs little, and may be for another program's look at the window.
  const bool is_routine = std::exchange(context.swaps_since_finish, 0).value_or(UINT32_MAX) <= 2;
  if (is_routine && context.skips_wait() && !context.draws_in_view()) {
    context.stream.queue(own::Finish{});
    return context.defer_wait();
  }
  context.stream.ask(own::Finish{});
  context.after_flush();
  context.fetch_mappings();
}

void hook::surface_is_read(GlContext& context) {
  if (context.expects_native_drawing) [[unlikely]] {
    context.take_native_drawing(false);
  }
}

void hook::frame_begins(GlContext& context) {
  if (context.is_surface_copied) [[unlikely]] {
    context.is_surface_copied = !context.may_draw_to_surface();
  }
  surface_is_read(context);
  if (!context.has_begun_frame && !context.pointers.in_begin_end) [[unlikely]] {
    context.has_begun_frame = true;
    context.begin_frame();
  }
}

void local::Viewport(GlContext& context, GLint x, GLint y, GLsizei width, GLsizei height) {
  if (!context.pointers.in_begin_end) context.note_viewport({width, height});
  encode::Viewport(context, x, y, width, height);
}

}  // namespace glrelay::client
