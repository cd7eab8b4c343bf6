// Queries. A result that the server has sent unasked is answered here.
#include <algorithm>
#include <limits>

#include "client_lib/gl/context/checked.h"
#include "client_lib/gl/entry_points.h"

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
  if (!context.may_answer() || context.pointers.takes_offset(GL_QUERY_BUFFER))
    return ask(context, id, pname, params);
  // Across a far link, a result counts as available once it is here.
  if (!result && pname == GL_QUERY_RESULT_AVAILABLE && params != nullptr && context.is_sure() &&
      context.skips_wait() && context.pushed.ask_ahead(id))
    return void(*params = GL_FALSE);
  context.pushed.note_finished_query(id);
  if (!result) return ask(context, id, pname, params);
  const auto value =
      static_cast<T>(std::min<uint64_t>(pname == GL_QUERY_RESULT ? *result : 1, std::numeric_limits<T>::max()));
  answer(context, "glGetQueryObject", params, value, [&](T* remote) { ask(context, id, pname, remote); });
}

void start_query(GlContext& context, GLuint id) {
  if (context.pointers.list_mode != GL_COMPILE) context.pushed.restart_query(id, false);
  if (context.pointers.list_mode != 0) context.open_list.queries.insert(id);
}

}  // namespace

void track::BeginQuery(GlContext& context, GLenum /*target*/, GLuint id) { start_query(context, id); }

void track::BeginQueryIndexed(GlContext& context, GLenum /*target*/, GLuint /*index*/, GLuint id) {
  start_query(context, id);
}

void track::QueryCounter(GlContext& context, GLuint id, GLenum /*target*/) { start_query(context, id); }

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

}  // namespace glrelay::client
