#include "render_core/context/notices.h"

#include "render_core/context/context.h"

namespace glrelay::render {
namespace {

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
  if (exists && available != 0)
    notice.query_results.emplace_back(context.names(proto::ObjectKind::kQuery).to_client(id), result);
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

}  // namespace glrelay::render
