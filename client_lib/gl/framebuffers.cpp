// Framebuffers: the calls that show what has been drawn, or that tell of a change in its size.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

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
