// The GL error, and the news that the context has been reset.
#include "client_lib/context/checked.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

GLenum local::GetGraphicsResetStatus(GlContext& context) {
  if (!context.is_lost()) return encode::GetGraphicsResetStatus(context);
  return context.reports_reset() ? GL_UNKNOWN_CONTEXT_RESET : GL_NO_ERROR;
}

GLenum local::GetGraphicsResetStatusARB(GlContext& context) { return local::GetGraphicsResetStatus(context); }

GLenum local::GetError(GlContext& context) {
  if (context.is_lost()) return context.reports_lost_error() ? GL_CONTEXT_LOST : GL_NO_ERROR;
  if (context.options().deferred_errors) {
    if (!context.stream.free_of_errors()) context.stream.put(own::ReportError{});
    return context.pushed.take_error();
  }
  const auto ask = [&] { return encode::GetError(context); };
  return context.stream.free_of_errors() ? checked<GLenum>(context, "glGetError", GL_NO_ERROR, ask) : ask();
}

}  // namespace glrelay::client
