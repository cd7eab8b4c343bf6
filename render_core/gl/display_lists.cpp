// Display lists, and the MESAX base, which they can set.
#include "proto/sizes/value_counts.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

void take_step(Context& context, ListStep step) {
  OpenList& open = context.open_list;
  ListEffects& lists = context.group->lists;
  if (context.list_mode != GL_COMPILE && (lists.set_element_base || step.kind == ListStep::kSetElementBase)) {
    const bool calls = step.kind == ListStep::kCall || step.kind == ListStep::kCallWithBase;
    if (calls && !context.has_begun) open.last_list_base = Context::integer(GL_LIST_BASE);
    ListRun state{context.draws.base, open.last_list_base};
    lists.run(step, state);
    context.draws.base = state.element_base;
    open.last_list_base = state.list_base;
    if (state.invalid_value) context.raise(GL_INVALID_VALUE);
  }
  if (context.list_mode == 0) return;
  lists.set_element_base = lists.set_element_base || step.kind == ListStep::kSetElementBase;
  open.steps.push_back(std::move(step));
}

bool follows_calls(const Context& context) {
  return context.list_mode != 0 || context.group->lists.set_element_base;
}

void after_call(Context& context) {
  if (context.list_mode == GL_COMPILE) return;
  context.note_possible_begin();
  if (!context.group->lists.have_side_effects || context.has_begun) return;
  context.draws.arrays.forget();
  // The list may have left a glBegin open, where even asking is an error that the program must not see.
  if (!context.group->lists.leave_begin_open && context.outside_begin_end())
    context.framebuffer.follow_choice();
}

}  // namespace

void handle::ArrayElementBaseMESAX(Context& context, GLuint base) {
  if (context.api() != Api::kCompatibility) return context.raise(GL_INVALID_OPERATION);
  if (context.list_mode == 0 && base <= INT32_MAX) {
    context.draws.base = base;
  } else {
    take_step(context, {ListStep::kSetElementBase, {base}});
  }
}

void handle::ListBase(Context& context, GLuint base) {
  if (follows_calls(context)) take_step(context, {ListStep::kSetListBase, {base}});
  gl.ListBase(base);
}

void handle::CallList(Context& context, GLuint list) {
  if (follows_calls(context)) take_step(context, {ListStep::kCall, {list}});
  gl.CallList(list);
  after_call(context);
}

void handle::CallLists(Context& context, GLsizei n, GLenum type, const void* lists) {
  const int64_t size = proto::list_name_bytes(type);
  if (follows_calls(context) && size != 0 && lists != nullptr) {
    ListStep step{ListStep::kCallWithBase, {}};
    for (GLsizei i = 0; i < n; ++i)
      step.values.push_back(proto::list_name(static_cast<const std::byte*>(lists) + i * size, type));
    take_step(context, std::move(step));
  }
  // While it compiles a list, Mesa copies the names without looking whether there are any.
  gl.CallLists(lists != nullptr ? n : std::min(n, 0), type, lists);
  after_call(context);
}

void handle::NewList(Context& context, GLuint list, GLenum mode) {
  if (!context.succeeds([&] { gl.NewList(list, mode); })) return;
  context.list_mode = mode;
  context.group->has_had_lists = true;
  context.open_list.name = list;
  context.open_list.steps.clear();
}

void handle::EndList(Context& context) {
  gl.EndList();
  if (context.list_mode == 0 || !context.outside_begin_end()) return;
  context.list_mode = Context::integer(GL_LIST_MODE);
  OpenList& open = context.open_list;
  context.group->lists.leave_begin_open |= std::exchange(open.in_begin, false);
  context.group->lists.steps.erase(open.name);
  if (!open.steps.empty()) context.group->lists.steps[open.name] = std::move(open.steps);
}

void handle::DeleteLists(Context& context, GLuint list, GLsizei range) {
  if (!context.succeeds([&] { gl.DeleteLists(list, range); })) return;
  auto& steps = context.group->lists.steps;
  for (auto at = steps.lower_bound(list); at != steps.end() && at->first - list < static_cast<GLuint>(range);)
    at = steps.erase(at);
}

// Any number is a valid name for a list, so the driver gets the client's own. glGenLists makes empty lists.
void raw::NameLists(Context& context, const own::NameLists& command) {
  if (command.range > proto::kMaxNamedAtOnce) throw proto::ProtocolError("it names too many lists");
  if (context.api() != Api::kCompatibility || context.list_mode != 0 || !context.outside_begin_end())
    return context.raise(GL_INVALID_OPERATION);
  for (GLuint i = 0; i < command.range; ++i) {
    gl.NewList(command.first + i, GL_COMPILE);
    gl.EndList();
  }
}

}  // namespace glrelay::render
