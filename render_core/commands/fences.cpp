// Sync objects, under the names that the client gave them.
#include "render_core/context.h"

namespace glrelay::render {

void raw::FenceSync(Context& context, proto::Reader& reader) {
  const auto id = reader.get<uint64_t>();
  const auto condition = reader.get<GLenum>();
  const auto flags = reader.get<GLbitfield>();
  reader.expect_end();
  if (id == 0 || context.group->fences.contains(id)) throw proto::ProtocolError("its fence's name is taken");
  if (GLsync sync = gl.FenceSync(condition, flags)) context.group->fences[id] = sync;
  if (context.unfinished.fences.size() < 4096) context.unfinished.fences.insert(id);
}

void raw::DeleteSync(Context& context, proto::Reader& reader) {
  const auto id = reader.get<uint64_t>();
  reader.expect_end();
  const auto fence = context.group->fences.find(id);
  if (fence == context.group->fences.end()) {
    if (id != 0) context.raise(GL_INVALID_VALUE);
  } else if (context.succeeds([&] { gl.DeleteSync(fence->second); })) {
    context.group->fences.erase(fence);
    context.unfinished.fences.erase(id);
  }
}

}  // namespace glrelay::render
