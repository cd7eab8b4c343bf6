// Display lists. A call that is only compiled changes nothing, and a list that runs may change the vertex
// arrays.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

void after_lists(GlContext& context) {
  if (context.group->lists_start_queries) context.pushed.restart_listed_queries();
  if (!context.group->lists_change_vertex_state || context.mirror.list_mode == GL_COMPILE) return;
  context.mirror.forget_rules();
  context.mirror.forget_arrays(false);
}

}  // namespace

GLuint local::GenLists(GlContext& context, GLsizei range) {
  ContextModel& model = context.model;
  if (!model.is_on || context.info.api != Api::kCompatibility || range <= 0 ||
      static_cast<GLuint>(range) > proto::kMaxNamedAtOnce || context.mirror.list_mode != 0 ||
      model.may_be_in_begin_end())
    return encode::GenLists(context, range);
  const GLuint first = model.shared->take_names(ObjectKind::kList, range);
  context.stream.put(own::NameLists{first, static_cast<GLuint>(range)});
  model.call->share();
  return first;
}

void track::NewList(GlContext& context, GLuint list, GLenum mode) {
  StateMirror& mirror = context.mirror;
  mirror.change();
  if (context.info.api == Api::kCompatibility && list != 0 && mirror.list_mode == 0 && !mirror.in_begin_end &&
      (mode == GL_COMPILE || mode == GL_COMPILE_AND_EXECUTE)) {
    mirror.list_mode = mode;
    context.open_list = {list, {}};
  }
}

void track::EndList(GlContext& context) {
  context.mirror.change();
  ShareGroup& group = *context.group;
  if (std::exchange(context.mirror.list_mode, 0) == 0) return;
  const std::lock_guard lock(group.mutex);
  if (context.open_list.queries.empty()) return void(group.listed_queries.erase(context.open_list.name));
  group.listed_queries[context.open_list.name] = std::move(context.open_list.queries);
  group.lists_start_queries = true;
}

void track::DeleteLists(GlContext& context, GLuint list, GLsizei range) {
  if (range <= 0 || context.mirror.in_begin_end) return;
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
