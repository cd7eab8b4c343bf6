// The GL error. The client may ask for it, have it sent unasked, or raise one that it has found itself.
#include "render_core/gl/handlers.h"

namespace glrelay::render {

GLenum handle::GetError(Context& context) { return context.take_error(); }

void raw::RaiseError(Context& context, const own::RaiseError& command) {
  if (command.error < GL_INVALID_ENUM || command.error > GL_OUT_OF_MEMORY)
    throw proto::ProtocolError("it names no GL command.error");
  context.raise(command.error);
}

void raw::ReportError(Context& context) {
  if (const GLenum error = context.take_error())
    context.output().notice({context.id(), context.batches, error});
}

}  // namespace glrelay::render
