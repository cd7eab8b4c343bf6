// Vertex arrays: the state that render_core adds to the driver's, and the commands that may change either.
#include "proto/sizes/value_counts.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

void set_client_state(Context& context, GLenum array, bool enabled) {
  if (array != GL_ELEMENT_ARRAY_ATI || context.api() != Api::kCompatibility) {
    (enabled ? gl.EnableClientState : gl.DisableClientState)(array);
  } else if (context.outside_begin_end()) {
    context.draws.element_array().enabled = enabled;
  }
}

void reset_to_defaults(Context& context, GLbitfield mask) {
  if ((mask & GL_CLIENT_VERTEX_ARRAY_BIT) == 0) return;
  context.draws.element_array() = {};
  context.draws.base = 0;
}

}  // namespace

void hook::arrays_change(Context& context) {
  context.note_listable_change();
  // A glBegin that failed, or whose glEnd was in a display list, has left the arrays pointing at the server.
  if (context.has_begun && !context.outside_begin_end()) return;
  context.draws.elements.end();
  context.draws.arrays.forget();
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

void raw::VertexBlock(Context& context, const own::VertexBlock& command, proto::Reader& rest) {
  context.draws.blocks.store(command, rest);
}

}  // namespace glrelay::render
