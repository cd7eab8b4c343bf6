// Follows the calls that change bindings, the pixel store and display lists.
#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"

namespace glrelay::client {
namespace {

bool is_buffer(GlContext& context, GLuint name) {
  if (name == 0) return true;
  const std::lock_guard lock(context.group->mutex);
  return context.group->buffers.contains(name);
}

std::span<const GLuint> names(GlContext& context, GLsizei n, const GLuint* first) {
  return {first, n > 0 && first != nullptr && !context.mirror.in_begin_end ? static_cast<size_t>(n) : 0};
}

void after_lists(GlContext& context) {
  if (!context.group->lists_change_vertex_state || context.mirror.list_mode == GL_COMPILE) return;
  context.mirror.forget_rules();
  context.mirror.forget_arrays(false);
}

}  // namespace

void track::GenBuffers(GlContext& context, GLsizei n, GLuint* buffers) {
  const std::lock_guard lock(context.group->mutex);
  for (const GLuint name : names(context, n, buffers)) context.group->buffers.insert(name);
}

void track::CreateBuffers(GlContext& context, GLsizei n, GLuint* buffers) { GenBuffers(context, n, buffers); }

void track::DeleteBuffers(GlContext& context, GLsizei n, const GLuint* buffers) {
  context.mirror.change();
  ++context.group->deletions;
  for (const GLuint name : names(context, n, buffers)) {
    context.mirror.delete_buffer(name);
    context.group->buffer_names.withdraw(name);
    context.group->mappings.forget(name);
    const std::lock_guard lock(context.group->mutex);
    context.group->buffers.erase(name);
  }
}

void track::BindBuffer(GlContext& context, GLenum target, GLuint buffer) {
  if (buffer != 0 && (target == GL_PIXEL_PACK_BUFFER || target == GL_QUERY_BUFFER))
    hook::buffers_become_writable(context);
  context.group->buffer_names.withdraw(buffer);
  context.mirror.bind_buffer(target, buffer, context.info.api != Api::kCore || is_buffer(context, buffer));
}

void track::BindBufferBase(GlContext& context, GLenum target, GLuint /*index*/, GLuint buffer) {
  if (target != GL_UNIFORM_BUFFER) hook::buffers_become_writable(context);
  context.mirror.bind_buffer(target, buffer, false);
}

void track::BindBufferRange(GlContext& context, GLenum target, GLuint index, GLuint buffer, GLintptr /*offset*/,
                            GLsizeiptr /*size*/) {
  BindBufferBase(context, target, index, buffer);
}

void track::GenVertexArrays(GlContext& context, GLsizei n, GLuint* arrays) {
  for (const GLuint name : names(context, n, arrays)) {
    if (name != 0 && context.knows(GL_VERTEX_ARRAY_BINDING)) context.mirror.add_vertex_array(name);
  }
}

void track::CreateVertexArrays(GlContext& context, GLsizei n, GLuint* arrays) {
  GenVertexArrays(context, n, arrays);
}

void track::DeleteVertexArrays(GlContext& context, GLsizei n, const GLuint* arrays) {
  context.mirror.change();
  ++context.group->deletions;
  for (const GLuint name : names(context, n, arrays)) context.mirror.delete_vertex_array(name);
}

void track::BindVertexArray(GlContext& context, GLuint array) { context.mirror.bind_vertex_array(array); }

// It fails for an object or a buffer that has been named but never bound, which the mirror cannot tell.
void track::VertexArrayElementBuffer(GlContext& context, GLuint vaobj, GLuint buffer) {
  context.mirror.set_element_buffer(vaobj, buffer, false);
}

void track::PixelStoref(GlContext& context, GLenum pname, GLfloat param) {
  context.mirror.note_pixel_store(pname,
                                  param < 2e9F ? static_cast<GLint>(std::max(param, 0.0F)) + 1 : INT32_MAX);
}

void track::PixelStorei(GlContext& context, GLenum pname, GLint param) {
  context.mirror.note_pixel_store(pname, param);
  StateMirror::ContextState* state = context.mirror.change();
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    if (state == nullptr || (pname != field.pack && pname != field.unpack) || !context.knows(pname)) continue;
    const bool valid = field.member == &proto::PixelStore::alignment
                           ? param == 1 || param == 2 || param == 4 || param == 8
                           : param >= 0;
    proto::PixelStore& store = pname == field.pack ? state->pack : state->unpack;
    if (valid) store.*field.member = param;
  }
}

void track::PushClientAttrib(GlContext& context, GLbitfield mask) {
  if (context.info.api == Api::kCompatibility) context.mirror.push(mask);
}

void track::PopClientAttrib(GlContext& context) { context.mirror.pop(); }

void track::NewList(GlContext& context, GLuint list, GLenum mode) {
  StateMirror& mirror = context.mirror;
  mirror.change();
  if (context.info.api == Api::kCompatibility && list != 0 && mirror.list_mode == 0 && !mirror.in_begin_end &&
      (mode == GL_COMPILE || mode == GL_COMPILE_AND_EXECUTE)) {
    mirror.list_mode = mode;
  }
}

void track::EndList(GlContext& context) {
  context.mirror.change();
  context.mirror.list_mode = 0;
}

void track::CallList(GlContext& context, GLuint /*list*/) { after_lists(context); }
void track::CallLists(GlContext& context, GLsizei /*n*/, GLenum /*type*/, const void* /*lists*/) {
  after_lists(context);
}

void hook::prepare_begin(GlContext& context) {
  if (!context.mirror.uses_client_arrays || context.mirror.in_begin_end) return;
  context.cause = proto::Opcode::Begin;
  context.mirror.vertex_array();
  context.mirror.rules();
}

void track::Begin(GlContext& context, GLenum mode) {
  if (context.mirror.list_mode != GL_COMPILE && context.info.api == Api::kCompatibility && mode <= GL_PATCHES)
    context.mirror.in_begin_end = true;
}

void track::End(GlContext& context) {
  if (context.mirror.list_mode != GL_COMPILE) context.mirror.in_begin_end = false;
}

void hook::forget_state(GlContext& context) {
  context.mirror.forget_everything();
  // One of these calls pushes the client attribute stack.
  context.mirror.forget_stack();
}

}  // namespace glrelay::client
