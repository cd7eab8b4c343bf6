// Entry points that steer the stream itself: flushing, waiting, fences, the debug callback, and the viewport.
#include "client_lib/entry_points.h"
#include "client_lib/gl/call.h"

namespace glrelay::client {

using proto::Opcode;

void local::Flush(GlContext& context) {
  context.group->mappings.publish(context);
  encode::Flush(context);
  context.stream.flush();
}

void local::Finish(GlContext& context) {
  context.cause = Opcode::Finish;
  context.group->mappings.publish(context);
  context.stream.ask(Opcode::Finish);
  context.group->mappings.fetch(context);
}

GLsync local::FenceSync(GlContext& context, GLenum condition, GLbitfield flags) {
  context.group->mappings.publish(context);
  const uint64_t id = ++context.group->last_fence;
  context.stream.put(Opcode::FenceSync, id, condition, flags);
  // Another context may be told of the fence before this one flushes.
  if (context.group.use_count() > 1) context.stream.flush();
  const bool valid = condition == GL_SYNC_GPU_COMMANDS_COMPLETE && flags == 0 && !context.mirror.in_begin_end;
  if (!valid) return nullptr;
  const std::lock_guard lock(context.group->mutex);
  context.group->fences[id] = false;
  return reinterpret_cast<GLsync>(id);
}

void local::DeleteSync(GlContext& context, GLsync sync) {
  context.stream.put(Opcode::DeleteSync, address_of(sync));
  const std::lock_guard lock(context.group->mutex);
  context.group->fences.erase(address_of(sync));
}

void local::DebugMessageCallback(GlContext& context, GLDEBUGPROC callback, const void* userParam) {
  context.stream.set_debug_callback({callback, userParam});
}

void hook::deliver_debug_messages(GlContext& context) { context.stream.deliver_debug_messages(); }

void local::Viewport(GlContext& context, GLint x, GLint y, GLsizei width, GLsizei height) {
  if (RemoteSurface* surface = context.draw_surface(); surface != nullptr && !context.mirror.in_begin_end)
    surface->note_viewport({width, height});
  encode::Viewport(context, x, y, width, height);
}

}  // namespace glrelay::client
