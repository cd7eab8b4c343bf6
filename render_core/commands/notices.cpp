#include "render_core/commands/notices.h"

#include "render_core/context.h"

namespace glrelay::render {
namespace {

// Beyond this many, the client asks.
constexpr size_t kMaxWatched = 4096;

void watch_query(Context& context, GLuint id) {
  if (context.unfinished.queries.size() < kMaxWatched) context.unfinished.queries.insert(id);
  // A list can start the query again without the client's knowing.
  context.group->lists.use_queries = context.group->lists.use_queries || context.list_mode != 0;
}

bool is_settled(Context& context, uint64_t id, Notice& notice) {
  const auto fence = context.group->fences.find(id);
  if (fence == context.group->fences.end()) return true;
  GLint status = 0;
  gl.GetSynciv(fence->second, GL_SYNC_STATUS, 1, nullptr, &status);
  if (status == GL_SIGNALED) notice.signaled_fences.push_back(id);
  return status == GL_SIGNALED;
}

bool is_settled(Context& context, GLuint id, Notice& notice) {
  GLuint available = 0;
  GLuint64 result = 0;
  const bool exists = context.quietly([&] {
    gl.GetQueryObjectuiv(id, GL_QUERY_RESULT_AVAILABLE, &available);
    if (available != 0) gl.GetQueryObjectui64v(id, GL_QUERY_RESULT, &result);
  });
  if (exists && available != 0) notice.query_results.emplace_back(id, result);
  return !exists || available != 0;
}

}  // namespace

void report_finished(Context& context) {
  Unfinished& unfinished = context.unfinished;
  if ((unfinished.fences.empty() && unfinished.queries.empty()) || !context.outside_begin_end()) return;
  Notice notice{context.id(), context.batches};
  std::erase_if(unfinished.fences, [&](uint64_t id) { return is_settled(context, id, notice); });
  // With a query buffer bound the result would go there, and a debug log would keep a record of our errors.
  if (context.group->lists.use_queries || context.request().debug ||
      context.integer_if_known(GL_QUERY_BUFFER_BINDING) != 0)
    unfinished.queries.clear();
  std::erase_if(unfinished.queries, [&](GLuint id) { return is_settled(context, id, notice); });
  if (!notice.signaled_fences.empty() || !notice.query_results.empty()) context.output().notice(notice);
}

void handle::BeginQuery(Context& context, GLenum target, GLuint id) {
  gl.BeginQuery(target, id);
  watch_query(context, id);
}

void handle::BeginQueryIndexed(Context& context, GLenum target, GLuint index, GLuint id) {
  gl.BeginQueryIndexed(target, index, id);
  watch_query(context, id);
}

void handle::QueryCounter(Context& context, GLuint id, GLenum target) {
  gl.QueryCounter(id, target);
  watch_query(context, id);
}

void raw::ReportError(Context& context, proto::Reader& reader) {
  reader.expect_end();
  if (const GLenum error = context.take_error())
    context.output().notice({context.id(), context.batches, error});
}

}  // namespace glrelay::render
