#include "render_core/draws/draw_state.h"

#include "proto/sizes/value_counts.h"
#include "render_core/context.h"

namespace glrelay::render {
namespace {

void set_client_state(Context& context, GLenum array, bool enabled) {
  if (array != GL_ELEMENT_ARRAY_ATI || context.api() != Api::kCompatibility) {
    (enabled ? gl.EnableClientState : gl.DisableClientState)(array);
  } else if (context.outside_begin_end()) {
    context.draws.element_array().enabled = enabled;
  }
}

// Mesa also takes the arrays' names in glEnable.
void note_capability(Context& context, GLenum cap) {
  if (cap == GL_PRIMITIVE_RESTART || (cap != 0 && proto::array_slot({cap, 0}))) hook::arrays_change(context);
}

void reset_to_defaults(Context& context, GLbitfield mask) {
  if ((mask & GL_CLIENT_VERTEX_ARRAY_BIT) == 0) return;
  context.draws.element_array() = {};
  context.draws.base = 0;
}

}  // namespace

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

void hook::arrays_change(Context& context) {
  context.note_listable_change();
  // A glBegin that failed, or whose glEnd was in a display list, has left the arrays pointing at the server.
  if (context.draws.elements.begun() && !context.outside_begin_end()) return;
  context.draws.elements.end();
  context.draws.arrays.forget();
}

void handle::Enable(Context& context, GLenum cap) {
  if (cap == GL_DEPTH_TEST) context.habits.buffers_written |= GL_DEPTH_BUFFER_BIT;
  if (cap == GL_STENCIL_TEST) context.habits.buffers_written |= GL_STENCIL_BUFFER_BIT;
  note_capability(context, cap);
  gl.Enable(cap);
}

void handle::Disable(Context& context, GLenum cap) {
  note_capability(context, cap);
  gl.Disable(cap);
}

void handle::EnableClientState(Context& context, GLenum array) { set_client_state(context, array, true); }
void handle::DisableClientState(Context& context, GLenum array) { set_client_state(context, array, false); }

void handle::ElementPointerATI(Context& context, GLenum type, const void* pointer) {
  if (context.api() != Api::kCompatibility || !context.outside_begin_end())
    return context.raise(GL_INVALID_OPERATION);
  if (proto::index_bytes(type) == 0) return context.raise(GL_INVALID_ENUM);
  proto::ElementArray& elements = context.draws.element_array();
  elements = {reinterpret_cast<uint64_t>(pointer), 0, type, elements.enabled};
}

void handle::MultiTexCoordPointerEXT(Context& context, GLenum texunit, GLint size, GLenum type, GLsizei stride,
                                     const void* pointer) {
  // Mesa takes the unit for an index without looking at it.
  if (texunit - GL_TEXTURE0 >= context.description().texture_coords) return context.raise(GL_INVALID_ENUM);
  gl.MultiTexCoordPointerEXT(texunit, size, type, stride, pointer);
}

void handle::PushClientAttrib(Context& context, GLbitfield mask) {
  if (context.succeeds([&] { gl.PushClientAttrib(mask); })) context.draws.push(mask);
}

void handle::PopClientAttrib(Context& context) {
  if (context.succeeds(gl.PopClientAttrib)) context.draws.pop();
}

void handle::ClientAttribDefaultEXT(Context& context, GLbitfield mask) {
  if (context.api() != Api::kCompatibility || !context.outside_begin_end())
    return context.raise(GL_INVALID_OPERATION);
  gl.ClientAttribDefaultEXT(mask);
  reset_to_defaults(context, mask);
}

void handle::PushClientAttribDefaultEXT(Context& context, GLbitfield mask) {
  handle::PushClientAttrib(context, mask);
  handle::ClientAttribDefaultEXT(context, mask);
}

void handle::DeleteVertexArrays(Context& context, GLsizei n, const GLuint* arrays) {
  if (!context.succeeds([&] { gl.DeleteVertexArrays(n, arrays); })) return;
  for (GLsizei i = 0; i < n; ++i) {
    if (arrays[i] != 0) context.draws.delete_vertex_array(arrays[i]);
  }
}

}  // namespace glrelay::render
