// Fences. The client names them, and answers for those that the server has reported as signalled.
#include "client_lib/context/checked.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

bool is_known_signaled(GlContext& context, GLsync sync) {
  return context.pushed.is_signaled(address_of(sync)) && !context.mirror.in_begin_end;
}

}  // namespace

GLsync local::FenceSync(GlContext& context, GLenum condition, GLbitfield flags) {
  context.publish_mappings();
  const uint64_t id = ++context.group->last_fence;
  context.stream.put(own::FenceSync{id, condition, flags});
  // Another context may be told of the fence before this one flushes.
  if (context.group.use_count() > 1) context.stream.flush();
  const bool valid = condition == GL_SYNC_GPU_COMMANDS_COMPLETE && flags == 0 && !context.mirror.in_begin_end;
  if (!valid) return nullptr;
  const std::lock_guard lock(context.group->mutex);
  context.group->fences[id] = false;
  return reinterpret_cast<GLsync>(id);
}

void local::DeleteSync(GlContext& context, GLsync sync) {
  context.stream.put(own::DeleteSync{address_of(sync)});
  const std::lock_guard lock(context.group->mutex);
  context.group->fences.erase(address_of(sync));
}

GLenum local::ClientWaitSync(GlContext& context, GLsync sync, GLbitfield flags, GLuint64 timeout) {
  if (context.is_lost()) return GL_ALREADY_SIGNALED;
  const auto ask = [&] { return encode::ClientWaitSync(context, sync, flags, timeout); };
  if ((flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) != 0 || !is_known_signaled(context, sync)) return ask();
  return checked<GLenum>(context, "glClientWaitSync", GL_ALREADY_SIGNALED, ask);
}

void local::GetSynciv(GlContext& context, GLsync sync, GLenum pname, GLsizei count, GLsizei* length,
                      GLint* values) {
  if (context.is_lost() && pname == GL_SYNC_STATUS && count > 0 && values != nullptr)
    return void(*values = GL_SIGNALED);
  const auto ask = [&](GLint* into) { encode::GetSynciv(context, sync, pname, count, length, into); };
  if (pname != GL_SYNC_STATUS || count < 1 || values == nullptr || !is_known_signaled(context, sync))
    return ask(values);
  answer(context, "glGetSynciv", values, GL_SIGNALED, ask);
  if (length != nullptr) *length = 1;
}

}  // namespace glrelay::client
