// Display lists: their names, and the queries that they start.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

void after_lists(GlContext& context) {
  if (context.group->lists_start_queries) context.pushed.restart_listed_queries();
}

}  // namespace

GLuint local::GenLists(GlContext& context, GLsizei range) {
  ContextModel& model = context.model;
  if (context.info.api != Api::kCompatibility || range <= 0 ||
      static_cast<GLuint>(range) > proto::kMaxNamedAtOnce || context.pointers.list_mode != 0 ||
      model.may_be_in_begin_end())
    return encode::GenLists(context, range);
  const GLuint first = model.shared->take_names(ObjectKind::kList, range);
  context.stream.put(own::NameLists{first, static_cast<GLuint>(range)});
  model.call->share();
  return first;
}

void track::NewList(GlContext& context, GLuint list, GLenum /*mode*/) {
  if (context.pointers.list_mode == 0) context.open_list = {list, {}};
}

void track::EndList(GlContext& context) {
  ShareGroup& group = *context.group;
  if (context.pointers.list_mode == 0) return;
  const std::lock_guard lock(group.mutex);
  if (context.open_list.queries.empty()) return void(group.listed_queries.erase(context.open_list.name));
  group.listed_queries[context.open_list.name] = std::move(context.open_list.queries);
  group.lists_start_queries = true;
}

void track::DeleteLists(GlContext& context, GLuint list, GLsizei range) {
  if (range <= 0 || context.pointers.in_begin_end) return;
  const std::lock_guard lock(context.group->mutex);
  auto& all = context.group->listed_queries;
  for (auto at = all.lower_bound(list); at != all.end() && at->first - list < static_cast<GLuint>(range);)
    at = all.erase(at);
}

void track::CallList(GlContext& context, GLuint /*list*/) { after_lists(context); }

void track::CallLists(GlContext& context, GLsizei /*n*/, GLenum /*type*/, const void* /*lists*/) {
  after_lists(context);
}

}  // namespace glrelay::client
