// Fences. The client names them, and answers for those that the server has reported as signalled. Across a far
// link it leaves a wait to the server when it can.
#include "client_lib/gl/context/checked.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

bool is_known_signaled(GlContext& context, GLsync sync) {
  return context.may_answer() && context.pushed.is_signaled(address_of(sync));
}

// Has the server wait for the fence in its turn. Nothing if the program has to wait too; otherwise whether it
// can be told that the fence is signalled.
std::optional<bool> leave_wait_to_server(GlContext& context, GLsync sync, bool is_a_poll) {
  // A program that reads into pixel buffers waits for those, which are on their way on any link.
  const auto& pushes = context.model.fences_before_pushes;
  const bool skips =
      pushes ? !context.link()->syncs_exactly() && context.is_wait_unseen() : context.skips_wait();
  if (!context.may_answer() || !skips) return std::nullopt;
  ShareGroup& group = *context.group;
  std::unique_lock lock(group.mutex);
  const auto fence = group.fences.find(address_of(sync));
  if (fence == group.fences.end()) return std::nullopt;
  // A program that polls will map its pixels next, and had better do that once they are here.
  if (is_a_poll && pushes && !pushes->empty() && pushes->front() < address_of(sync)) {
    lock.unlock();
    context.stream.flush();
    return false;
  }
  fence->second = true;
  lock.unlock();
  constexpr GLuint64 kLongestWait = 60'000'000'000;
  context.publish_mappings();
  context.stream.queue(proto::Opcode::ClientWaitSync, address_of(sync), GLbitfield{GL_SYNC_FLUSH_COMMANDS_BIT},
                       kLongestWait);
  context.defer_wait();
  return true;
}

}  // namespace

GLsync local::FenceSync(GlContext& context, GLenum condition, GLbitfield flags) {
  context.publish_mappings();
  const uint64_t id = ++context.group->last_fence;
  context.stream.put(own::FenceSync{id, condition, flags});
  // Another context may be told of the fence before this one flushes.
  if (context.group.use_count() > 1) context.stream.flush();
  const bool valid = condition == GL_SYNC_GPU_COMMANDS_COMPLETE && flags == 0 && !context.pointers.in_begin_end;
  if (!valid) return nullptr;
  context.pushed.note_fence(id);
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
  if ((flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) != 0) return ask();
  GLenum status = GL_ALREADY_SIGNALED;
  if (is_known_signaled(context, sync)) {
    checked(context, "glClientWaitSync", status, ask);
  } else if (const std::optional<bool> signaled = leave_wait_to_server(context, sync, timeout == 0)) {
    status = *signaled ? GL_ALREADY_SIGNALED : GL_TIMEOUT_EXPIRED;
  } else {
    status = ask();
  }
  if (status != GL_TIMEOUT_EXPIRED) context.pushed.note_signaled(address_of(sync));
  context.fetch_mappings();
  return status;
}

void local::GetSynciv(GlContext& context, GLsync sync, GLenum pname, GLsizei count, GLsizei* length,
                      GLint* values) {
  if (context.is_lost() && pname == GL_SYNC_STATUS && count > 0 && values != nullptr)
    return void(*values = GL_SIGNALED);
  const auto ask = [&](GLint* into) { encode::GetSynciv(context, sync, pname, count, length, into); };
  if (pname != GL_SYNC_STATUS || count < 1 || values == nullptr) return ask(values);
  if (is_known_signaled(context, sync)) {
    answer(context, "glGetSynciv", values, GL_SIGNALED, ask);
  } else if (const std::optional<bool> signaled = leave_wait_to_server(context, sync, true)) {
    *values = *signaled ? GL_SIGNALED : GL_UNSIGNALED;
  } else {
    ask(values);
    if (*values == GL_SIGNALED) context.pushed.note_signaled(address_of(sync));
    return context.fetch_mappings();
  }
  if (*values == GL_SIGNALED) context.pushed.note_signaled(address_of(sync));
  if (length != nullptr) *length = 1;
  context.fetch_mappings();
}

}  // namespace glrelay::client
