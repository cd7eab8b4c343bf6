#include "render_core/draws/draw_state.h"

#include "render_core/driver/driver_context.h"

namespace glrelay::render {

proto::ElementArray& DrawState::element_array() {
  return element_arrays_[context_.integer_if_known(GL_VERTEX_ARRAY_BINDING)];
}

void DrawState::push(GLbitfield mask) {
  stack_.push_back({mask, context_.integer_if_known(GL_VERTEX_ARRAY_BINDING), element_array(), base});
}

void DrawState::pop() {
  if (stack_.empty()) return;
  const Saved saved = stack_.back();
  stack_.pop_back();
  if ((saved.mask & GL_CLIENT_VERTEX_ARRAY_BIT) == 0) return;
  base = saved.base;
  // The driver binds the saved object again, unless that has been deleted.
  if (context_.integer_if_known(GL_VERTEX_ARRAY_BINDING) == saved.vertex_array)
    element_array() = saved.element_array;
}

}  // namespace glrelay::render
