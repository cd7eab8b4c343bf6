// Fences, under the names that the client gave them.
#include "render_core/gl/handlers.h"

namespace glrelay::render {

void raw::FenceSync(Context& context, const own::FenceSync& command) {
  const auto& [id, condition, flags] = command;
  if (id == 0 || context.group->fences.contains(id)) throw proto::ProtocolError("its fence's name is taken");
  if (GLsync sync = gl.FenceSync(condition, flags)) context.group->fences[id] = sync;
  if (context.unfinished.fences.size() < 4096) context.unfinished.fences.insert(id);
}

void raw::DeleteSync(Context& context, const own::DeleteSync& command) {
  const auto fence = context.group->fences.find(command.sync);
  if (fence == context.group->fences.end()) {
    if (command.sync != 0) context.raise(GL_INVALID_VALUE);
  } else if (context.succeeds([&] { gl.DeleteSync(fence->second); })) {
    context.group->fences.erase(fence);
    context.unfinished.fences.erase(command.sync);
  }
}

}  // namespace glrelay::render
