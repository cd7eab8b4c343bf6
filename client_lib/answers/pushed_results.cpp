#include "client_lib/answers/pushed_results.h"

#include "client_lib/answers/checked.h"
#include "client_lib/entry_points.h"
#include "client_lib/gl/call.h"

namespace glrelay::client {
namespace {

template <class T>
void get_query(GlContext& context, GLuint id, GLenum pname, T* params,
               void (*ask)(GlContext&, GLuint, GLenum, T*)) {
  if (context.is_lost() && pname == GL_QUERY_RESULT_AVAILABLE && params != nullptr)
    return void(*params = GL_TRUE);
  const bool known_name = pname == GL_QUERY_RESULT || pname == GL_QUERY_RESULT_AVAILABLE;
  const std::optional<uint64_t> result =
      known_name && params != nullptr ? context.pushed.query_result(id) : std::nullopt;
  if (!result || context.mirror.in_begin_end || context.mirror.buffer(GL_QUERY_BUFFER) != 0)
    return ask(context, id, pname, params);
  const auto value =
      static_cast<T>(std::min<uint64_t>(pname == GL_QUERY_RESULT ? *result : 1, std::numeric_limits<T>::max()));
  answer(context, "glGetQueryObject", params, value, [&](T* remote) { ask(context, id, pname, remote); });
}

}  // namespace

void PushedResults::update() {
  for (const Notice& notice : context_.stream.take_notices()) {
    if (error_ == GL_NO_ERROR) error_ = notice.error;
    for (const auto& [id, result] : notice.query_results) {
      // The result may be from before the query was started again.
      const auto query = queries_.find(id);
      if (query != queries_.end() && query->second.started_in_batch <= notice.batches)
        query->second.result = result;
    }
    const std::lock_guard lock(context_.group->mutex);
    for (const uint64_t id : notice.signaled_fences) {
      if (const auto fence = context_.group->fences.find(id); fence != context_.group->fences.end())
        fence->second = true;
    }
  }
}

void PushedResults::restart_query(uint32_t id, bool deleted) {
  if (deleted) {
    queries_.erase(id);
  } else {
    queries_[id] = {context_.stream.current_batch(), std::nullopt};
  }
}

std::optional<uint64_t> PushedResults::query_result(uint32_t id) {
  update();
  const auto query = queries_.find(id);
  return query != queries_.end() ? query->second.result : std::nullopt;
}

bool PushedResults::is_signaled(uint64_t fence) {
  update();
  const std::lock_guard lock(context_.group->mutex);
  const auto found = context_.group->fences.find(fence);
  return found != context_.group->fences.end() && found->second && !context_.mirror.in_begin_end;
}

uint32_t PushedResults::take_error() {
  update();
  return std::exchange(error_, GL_NO_ERROR);
}

void track::BeginQuery(GlContext& context, GLenum /*target*/, GLuint id) {
  context.pushed.restart_query(id, false);
}
void track::BeginQueryIndexed(GlContext& context, GLenum /*target*/, GLuint /*index*/, GLuint id) {
  context.pushed.restart_query(id, false);
}
void track::QueryCounter(GlContext& context, GLuint id, GLenum /*target*/) {
  context.pushed.restart_query(id, false);
}

void track::DeleteQueries(GlContext& context, GLsizei n, const GLuint* ids) {
  for (GLsizei i = 0; i < n && ids != nullptr; ++i) context.pushed.restart_query(ids[i], true);
}

void local::GetQueryObjectiv(GlContext& context, GLuint id, GLenum pname, GLint* params) {
  get_query(context, id, pname, params, encode::GetQueryObjectiv);
}
void local::GetQueryObjectuiv(GlContext& context, GLuint id, GLenum pname, GLuint* params) {
  get_query(context, id, pname, params, encode::GetQueryObjectuiv);
}
void local::GetQueryObjecti64v(GlContext& context, GLuint id, GLenum pname, GLint64* params) {
  get_query(context, id, pname, params, encode::GetQueryObjecti64v);
}
void local::GetQueryObjectui64v(GlContext& context, GLuint id, GLenum pname, GLuint64* params) {
  get_query(context, id, pname, params, encode::GetQueryObjectui64v);
}

GLenum local::ClientWaitSync(GlContext& context, GLsync sync, GLbitfield flags, GLuint64 timeout) {
  if (context.is_lost()) return GL_ALREADY_SIGNALED;
  const auto ask = [&] { return encode::ClientWaitSync(context, sync, flags, timeout); };
  if ((flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) != 0 || !context.pushed.is_signaled(address_of(sync))) return ask();
  return checked<GLenum>(context, "glClientWaitSync", GL_ALREADY_SIGNALED, ask);
}

void local::GetSynciv(GlContext& context, GLsync sync, GLenum pname, GLsizei count, GLsizei* length,
                      GLint* values) {
  if (context.is_lost() && pname == GL_SYNC_STATUS && count > 0 && values != nullptr)
    return void(*values = GL_SIGNALED);
  const auto ask = [&](GLint* into) { encode::GetSynciv(context, sync, pname, count, length, into); };
  if (pname != GL_SYNC_STATUS || count < 1 || values == nullptr ||
      !context.pushed.is_signaled(address_of(sync)))
    return ask(values);
  answer(context, "glGetSynciv", values, GL_SIGNALED, ask);
  if (length != nullptr) *length = 1;
}

}  // namespace glrelay::client
