// Buffers: their names and bindings, and the calls that map them or end a mapping.
#include "client_lib/context/object_names.h"
#include "client_lib/given/trust.h"
#include "client_lib/gl/entry_points.h"
#include "client_lib/rules/words.h"

namespace glrelay::client {
namespace {

using proto::BufferNaming;

GLuint bound_name(GlContext& context, GLenum target) {
  const GLuint reported = context.mirror.buffer(target);
  return reported == 0 || context.given.trust.is_given()
             ? reported
             : context.given.pointers.confirm_buffer(target, reported);
}

// The buffer's name matters only if something is, or has been, mapped.
GLuint mapped_name(GlContext& context, GLenum target) {
  return context.group->mappings.any() ? bound_name(context, target) : 0;
}

void* map(GlContext& context, const own::MapBufferRange& request) {
  Mappings& mappings = context.group->mappings;
  GLuint name = request.naming != BufferNaming::kTarget ? request.buffer : bound_name(context, request.buffer);
  if (name == 0 && request.naming == BufferNaming::kTarget)
    name = context.given.pointers.bound_buffer(request.buffer);
  MapForesight foresight;
  if (Prediction* call = context.model.call) {
    Record* buffer = context.model.shared->find(ObjectKind::kBuffer, name);
    if (buffer != nullptr) foresight = rules::foresee(*call, *buffer);
  } else if (!context.mirror.in_begin_end) {
    foresight = mappings.foresee_repeat(request, name);
  }
  return mappings.map(context.stream, request, name, foresight);
}

GLboolean unmap(GlContext& context, GLuint name, GLuint parameter, GLboolean (*ask)(GlContext&, GLuint)) {
  if (context.mirror.in_begin_end || !context.group->mappings.unmap(context.stream, name))
    return ask(context, parameter);
  // It is known to succeed, so there is no need to hear the answer.
  context.stream.put(own::EndMapping{name});
  return GL_TRUE;
}

// The server says only whether the buffer is mapped.
template <class Ask, class Name>
void get_pointer(GlContext& context, void** params, Ask ask, Name name) {
  void* mapped = &context;
  ask(&mapped);
  if (mapped != &context && params != nullptr)
    *params = mapped != nullptr ? context.group->mappings.pointer(name()) : nullptr;
}

// New storage unmaps the buffer, but only if the call succeeds.
void after_new_storage(GlContext& context, GLuint name) {
  if (name == 0 || context.group->mappings.pointer(name) == nullptr) return;
  if (context.is_sure() || context.stream.ask(own::IsMapped{name}).get<own::IsMapped::Reply>().mapped == 0)
    context.group->mappings.forget(context.stream, name);
}

bool is_buffer(GlContext& context, GLuint name) {
  if (name == 0) return true;
  const std::lock_guard lock(context.group->mutex);
  return context.group->buffers.contains(name);
}

}  // namespace

void local::GenBuffers(GlContext& context, GLsizei n, GLuint* buffers) {
  generate_names(context, context.group->buffer_names, n, buffers, encode::GenBuffers);
}

void track::GenBuffers(GlContext& context, GLsizei n, GLuint* buffers) {
  const std::lock_guard lock(context.group->mutex);
  for (const GLuint name : listed_names(context, n, buffers)) context.group->buffers.insert(name);
}

void track::CreateBuffers(GlContext& context, GLsizei n, GLuint* buffers) { GenBuffers(context, n, buffers); }

// What has been written counts, wherever the buffer is still bound or attached.
void local::DeleteBuffers(GlContext& context, GLsizei n, const GLuint* buffers) {
  for (const GLuint name : listed_names(context, n, buffers)) {
    if (context.group->mappings.any()) context.group->mappings.unmap(context.stream, name);
  }
  encode::DeleteBuffers(context, n, buffers);
}

void track::DeleteBuffers(GlContext& context, GLsizei n, const GLuint* buffers) {
  context.mirror.change();
  ++context.group->deletions;
  for (const GLuint name : listed_names(context, n, buffers)) {
    context.mirror.delete_buffer(name);
    context.group->buffer_names.withdraw(name);
    context.group->mappings.forget(context.stream, name);
    const std::lock_guard lock(context.group->mutex);
    context.group->buffers.erase(name);
  }
}

void track::BindBuffer(GlContext& context, GLenum target, GLuint buffer) {
  if (buffer != 0 && (target == GL_PIXEL_PACK_BUFFER || target == GL_QUERY_BUFFER))
    hook::buffers_become_writable(context);
  context.mirror.bind_buffer(target, buffer,
                             context.info.api != Api::kCore || context.is_sure() || is_buffer(context, buffer));
}

void track::BindBufferBase(GlContext& context, GLenum target, GLuint /*index*/, GLuint buffer) {
  if (target != GL_UNIFORM_BUFFER) hook::buffers_become_writable(context);
  context.mirror.bind_buffer(target, buffer, context.is_sure());
}

void track::BindBufferRange(GlContext& context, GLenum target, GLuint index, GLuint buffer, GLintptr /*offset*/,
                            GLsizeiptr /*size*/) {
  BindBufferBase(context, target, index, buffer);
}

void track::BindTransformFeedback(GlContext& context, GLenum /*target*/, GLuint /*id*/) {
  context.mirror.bind_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 0, false);
}

void* local::MapBuffer(GlContext& context, GLenum target, GLenum access) {
  return map(context, {BufferNaming::kTarget, target, 0, access});
}
void* local::MapNamedBuffer(GlContext& context, GLuint buffer, GLenum access) {
  return map(context, {BufferNaming::kName, buffer, 0, access});
}
void* local::MapNamedBufferEXT(GlContext& context, GLuint buffer, GLenum access) {
  return map(context, {BufferNaming::kNameExt, buffer, 0, access});
}

void* local::MapBufferRange(GlContext& context, GLenum target, GLintptr offset, GLsizeiptr length,
                            GLbitfield access) {
  return map(context, {BufferNaming::kTarget, target, 1, access, offset, length});
}

void* local::MapNamedBufferRange(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr length,
                                 GLbitfield access) {
  return map(context, {BufferNaming::kName, buffer, 1, access, offset, length});
}

void* local::MapNamedBufferRangeEXT(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr length,
                                    GLbitfield access) {
  return map(context, {BufferNaming::kNameExt, buffer, 1, access, offset, length});
}

GLboolean local::UnmapBuffer(GlContext& context, GLenum target) {
  return unmap(context, mapped_name(context, target), target, encode::UnmapBuffer);
}

GLboolean local::UnmapNamedBuffer(GlContext& context, GLuint buffer) {
  return unmap(context, buffer, buffer, encode::UnmapNamedBuffer);
}

GLboolean local::UnmapNamedBufferEXT(GlContext& context, GLuint buffer) {
  return unmap(context, buffer, buffer, encode::UnmapNamedBufferEXT);
}

void local::FlushMappedBufferRange(GlContext& context, GLenum target, GLintptr offset, GLsizeiptr length) {
  context.group->mappings.flush(context.stream, mapped_name(context, target), offset, length);
  encode::FlushMappedBufferRange(context, target, offset, length);
}

void local::FlushMappedNamedBufferRange(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr length) {
  context.group->mappings.flush(context.stream, buffer, offset, length);
  encode::FlushMappedNamedBufferRange(context, buffer, offset, length);
}

void local::FlushMappedNamedBufferRangeEXT(GlContext& context, GLuint buffer, GLintptr offset,
                                           GLsizeiptr length) {
  context.group->mappings.flush(context.stream, buffer, offset, length);
  encode::FlushMappedNamedBufferRangeEXT(context, buffer, offset, length);
}

void local::GetBufferPointerv(GlContext& context, GLenum target, GLenum pname, void** params) {
  get_pointer(
      context, params, [&](void** mapped) { encode::GetBufferPointerv(context, target, pname, mapped); },
      [&] { return bound_name(context, target); });
}

void local::GetNamedBufferPointerv(GlContext& context, GLuint buffer, GLenum pname, void** params) {
  get_pointer(
      context, params, [&](void** mapped) { encode::GetNamedBufferPointerv(context, buffer, pname, mapped); },
      [&] { return buffer; });
}

void local::GetNamedBufferPointervEXT(GlContext& context, GLuint buffer, GLenum pname, void** params) {
  get_pointer(
      context, params,
      [&](void** mapped) { encode::GetNamedBufferPointervEXT(context, buffer, pname, mapped); },
      [&] { return buffer; });
}

void local::BufferData(GlContext& context, GLenum target, GLsizeiptr size, const void* data, GLenum usage) {
  encode::BufferData(context, target, size, data, usage);
  after_new_storage(context, mapped_name(context, target));
}

void local::BufferStorage(GlContext& context, GLenum target, GLsizeiptr size, const void* data,
                          GLbitfield flags) {
  encode::BufferStorage(context, target, size, data, flags);
  after_new_storage(context, mapped_name(context, target));
}

void local::NamedBufferData(GlContext& context, GLuint buffer, GLsizeiptr size, const void* data,
                            GLenum usage) {
  encode::NamedBufferData(context, buffer, size, data, usage);
  after_new_storage(context, buffer);
}

void local::NamedBufferDataEXT(GlContext& context, GLuint buffer, GLsizeiptr size, const void* data,
                               GLenum usage) {
  encode::NamedBufferDataEXT(context, buffer, size, data, usage);
  after_new_storage(context, buffer);
}

void local::NamedBufferStorage(GlContext& context, GLuint buffer, GLsizeiptr size, const void* data,
                               GLbitfield flags) {
  encode::NamedBufferStorage(context, buffer, size, data, flags);
  after_new_storage(context, buffer);
}

void hook::buffers_change(GlContext& context) { context.group->mappings.note_change(); }
void hook::buffers_become_writable(GlContext& context) { context.group->mappings.note_writable(); }
void hook::publish_mappings(GlContext& context) { context.publish_mappings(); }

}  // namespace glrelay::client
