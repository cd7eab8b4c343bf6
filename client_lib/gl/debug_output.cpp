// The debug callback, which runs when the server's messages for it arrive.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

void local::DebugMessageCallback(GlContext& context, GLDEBUGPROC callback, const void* userParam) {
  context.stream.set_debug_callback({callback, userParam});
}

void hook::deliver_debug_messages(GlContext& context) { context.stream.deliver_debug_messages(); }

}  // namespace glrelay::client
