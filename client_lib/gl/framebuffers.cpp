// Framebuffers: the calls that show what has been drawn, or that tell of a change in its size.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

void local::Flush(GlContext& context) {
  context.publish_mappings();
  encode::Flush(context);
  context.stream.flush();
}

void local::Finish(GlContext& context) {
  context.stream.cause = proto::Opcode::Finish;
  context.publish_mappings();
  context.stream.ask(own::Finish{});
  context.fetch_mappings();
}

void local::Viewport(GlContext& context, GLint x, GLint y, GLsizei width, GLsizei height) {
  if (!context.mirror.in_begin_end) context.note_viewport({width, height});
  encode::Viewport(context, x, y, width, height);
}

}  // namespace glrelay::client
