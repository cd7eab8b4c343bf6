// Display lists, and the MESAX base, which they can set.
#include "proto/sizes/value_counts.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

bool follows_steps(const ListEffects& lists) { return lists.set_element_base || !lists.parts.empty(); }

// Says whether the command can run.
bool take_step(Context& context, ListStep step) {
  OpenList& open = context.open_list;
  ListEffects& lists = context.group->lists;
  if (context.list_mode != GL_COMPILE && (follows_steps(lists) || step.kind == ListStep::kSetElementBase)) {
    const bool calls = step.kind == ListStep::kCall || step.kind == ListStep::kCallWithBase;
    if (calls && !context.has_begun) open.last_list_base = Context::integer(GL_LIST_BASE);
    ListRun state{context.draws.base, open.last_list_base};
    lists.run(step, state);
    if (state.meets_split_list) {
      context.refuse(
          "a display list calls one that chooses, clears or accumulates the window's buffers, and that was "
          "defined after it; glCallList gives GL_INVALID_OPERATION");
      return false;
    }
    context.draws.base = state.element_base;
    open.last_list_base = state.list_base;
    if (state.invalid_value) context.raise(GL_INVALID_VALUE);
  }
  if (context.list_mode == 0) return true;
  lists.set_element_base = lists.set_element_base || step.kind == ListStep::kSetElementBase;
  open.steps.push_back(std::move(step));
  return true;
}

bool follows_calls(const Context& context) {
  return context.list_mode != 0 || follows_steps(context.group->lists);
}

// `call` has the driver run lists, or compile a call of them.
template <class Call>
void call_driver(Context& context, Call call) {
  const ListEffects& lists = context.group->lists;
  if (context.list_mode == GL_COMPILE) return call();
  // A list may have left a glBegin open, where even asking is an error that the program must not see.
  const bool may_ask = !context.has_begun && !lists.leave_begin_open;
  const bool reads = lists.read_pixels && may_ask && context.list_mode == 0;
  if (reads) hook::framebuffer_is_copied(context);
  context.framebuffer.follow_pushes([&] {
    call();
    context.note_possible_begin();
  });
  if (reads && context.outside_begin_end()) hook::framebuffer_was_read(context);
  context.framebuffer.end_draw();
  if (!lists.have_side_effects || context.has_begun) return;
  context.draws.arrays.forget();
  if (may_ask && context.outside_begin_end()) context.framebuffer.follow_choice();
}

// For lists of which some are split. No list is open.
void call_in_parts(Context& context, const ListStep& step) {
  static int depth = 0;
  if (depth >= kMaxListNesting) return;
  const bool has_base = step.kind == ListStep::kCallWithBase;
  const GLuint base = !has_base           ? 0
                      : context.has_begun ? context.open_list.last_list_base
                                          : Context::integer(GL_LIST_BASE);
  ++depth;
  const std::shared_ptr<void> leave(nullptr, [](void* /*none*/) { --depth; });
  for (const GLuint name : step.values) {
    const auto split = context.group->lists.parts.find(base + name);
    const std::vector<ListPart> whole = {{base + name, nullptr}};
    for (const ListPart& part : split != context.group->lists.parts.end() ? split->second : whole) {
      hook::framebuffer_is_drawn(context);
      call_driver(context, [&] { gl.CallList(part.driver_list); });
      if (part.then) part.then(context);
    }
  }
}

template <class Call>
void call_lists(Context& context, ListStep step, Call call) {
  const auto& parts = context.group->lists.parts;
  // The base that a compiled call will meet is not known yet.
  step.splits = !parts.empty() && (step.kind == ListStep::kCallWithBase || parts.contains(step.values[0])) &&
                (context.list_mode == 0 || context.can_split_list());
  if (!take_step(context, step)) return;
  if (!step.splits) return call_driver(context, call);
  const auto run = [step](Context& its_context) { call_in_parts(its_context, step); };
  const bool executes = context.list_mode != GL_COMPILE;
  context.outside_list(
      [&] {
        if (executes) run(context);
      },
      run);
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
  const auto call = [&] { gl.CallList(list); };
  follows_calls(context) ? call_lists(context, {ListStep::kCall, {list}}, call) : call_driver(context, call);
}

void handle::CallLists(Context& context, GLsizei n, GLenum type, const void* lists) {
  const int64_t size = proto::list_name_bytes(type);
  // While it compiles a list, Mesa copies the names without looking whether there are any.
  const auto call = [&] { gl.CallLists(lists != nullptr ? n : std::min(n, 0), type, lists); };
  if (!follows_calls(context) || size == 0 || lists == nullptr || n <= 0) return call_driver(context, call);
  ListStep step{ListStep::kCallWithBase, {}};
  for (GLsizei i = 0; i < n; ++i)
    step.values.push_back(proto::list_name(static_cast<const std::byte*>(lists) + i * size, type));
  call_lists(context, std::move(step), call);
}

void handle::NewList(Context& context, GLuint list, GLenum mode) {
  context.framebuffer.merge();
  if (!context.succeeds([&] { gl.NewList(list, mode); })) return;
  context.list_mode = mode;
  context.group->has_had_lists = true;
  context.open_list.name = context.open_list.part = list;
  context.open_list.parts.clear();
  context.open_list.pushes = 0;
  context.open_list.steps.clear();
}

void handle::EndList(Context& context) {
  gl.EndList();
  if (context.list_mode == 0 || !context.outside_begin_end()) return;
  context.list_mode = Context::integer(GL_LIST_MODE);
  OpenList& open = context.open_list;
  context.group->lists.leave_begin_open |= std::exchange(open.in_begin, false);
  context.group->lists.forget(open.name, 1);
  if (!open.parts.empty()) {
    open.parts.push_back({open.part, nullptr});
    context.group->lists.parts[open.name] = std::exchange(open.parts, {});
  }
  if (!open.steps.empty()) context.group->lists.steps[open.name] = std::move(open.steps);
}

void handle::DeleteLists(Context& context, GLuint list, GLsizei range) {
  if (context.succeeds([&] { gl.DeleteLists(list, range); })) context.group->lists.forget(list, range);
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
