// Queries. The server watches each one that is started, and sends its result unasked.
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

// Beyond this many, the client asks.
constexpr size_t kMaxWatched = 4096;

void note_target(Context& context, GLenum target, GLuint index) {
  // Far more than GL has.
  constexpr size_t kMostTargets = 256;
  if (context.query_targets.size() < kMostTargets) context.query_targets.emplace(target, index);
}

void watch_query(Context& context, GLuint id) {
  if (context.unfinished.queries.size() < kMaxWatched) context.unfinished.queries.insert(id);
  // A list can start the query again without the client's knowing.
  context.group->lists.use_queries = context.group->lists.use_queries || context.list_mode != 0;
}

void note_begin(Context& context, GLenum target) {
  if (target != GL_TIME_ELAPSED) hook::draws_leave_traces(context);
}

}  // namespace

void handle::BeginQuery(Context& context, GLenum target, GLuint id) {
  note_begin(context, target);
  gl.BeginQuery(target, id);
  note_target(context, target, 0);
  watch_query(context, id);
}

void handle::BeginQueryIndexed(Context& context, GLenum target, GLuint index, GLuint id) {
  note_begin(context, target);
  gl.BeginQueryIndexed(target, index, id);
  note_target(context, target, index);
  watch_query(context, id);
}

void handle::QueryCounter(Context& context, GLuint id, GLenum target) {
  gl.QueryCounter(id, target);
  watch_query(context, id);
}

}  // namespace glrelay::render
