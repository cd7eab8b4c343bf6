// The entry points that map, flush and unmap buffers, or end a mapping by replacing its storage.
#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"

namespace glrelay::client {
namespace {

using proto::BufferNaming;
using proto::Opcode;

// The buffer's name matters only if something is, or has been, mapped.
GLuint mapped_name(GlContext& context, GLenum target, Opcode cause) {
  context.cause = cause;
  return context.group->mappings.any() ? context.mirror.buffer(target) : 0;
}

void* map(GlContext& context, const proto::MapRequest& request) {
  const bool by_target = request.naming == BufferNaming::kTarget;
  return context.group->mappings.map(
      context, request,
      by_target ? mapped_name(context, request.buffer, Opcode::MapBufferRange) : request.buffer);
}

GLboolean unmap(GlContext& context, GLuint name, GLuint parameter, GLboolean (*ask)(GlContext&, GLuint)) {
  if (context.mirror.in_begin_end || !context.group->mappings.unmap(context, name))
    return ask(context, parameter);
  // It is known to succeed, so there is no need to hear the answer.
  context.stream.put(Opcode::EndMapping, name);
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
  if (context.stream.ask(Opcode::IsMapped, name).get<uint32_t>() == 0) context.group->mappings.forget(name);
}

}  // namespace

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
  return unmap(context, mapped_name(context, target, Opcode::UnmapBuffer), target, encode::UnmapBuffer);
}

GLboolean local::UnmapNamedBuffer(GlContext& context, GLuint buffer) {
  return unmap(context, buffer, buffer, encode::UnmapNamedBuffer);
}

GLboolean local::UnmapNamedBufferEXT(GlContext& context, GLuint buffer) {
  return unmap(context, buffer, buffer, encode::UnmapNamedBufferEXT);
}

void local::FlushMappedBufferRange(GlContext& context, GLenum target, GLintptr offset, GLsizeiptr length) {
  context.group->mappings.flush(context, mapped_name(context, target, Opcode::FlushMappedBufferRange), offset,
                                length);
  encode::FlushMappedBufferRange(context, target, offset, length);
}

void local::FlushMappedNamedBufferRange(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr length) {
  context.group->mappings.flush(context, buffer, offset, length);
  encode::FlushMappedNamedBufferRange(context, buffer, offset, length);
}

void local::FlushMappedNamedBufferRangeEXT(GlContext& context, GLuint buffer, GLintptr offset,
                                           GLsizeiptr length) {
  context.group->mappings.flush(context, buffer, offset, length);
  encode::FlushMappedNamedBufferRangeEXT(context, buffer, offset, length);
}

void local::GetBufferPointerv(GlContext& context, GLenum target, GLenum pname, void** params) {
  get_pointer(
      context, params, [&](void** mapped) { encode::GetBufferPointerv(context, target, pname, mapped); },
      [&] { return context.mirror.buffer(target); });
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
  after_new_storage(context, mapped_name(context, target, Opcode::BufferData));
}

void local::BufferStorage(GlContext& context, GLenum target, GLsizeiptr size, const void* data,
                          GLbitfield flags) {
  encode::BufferStorage(context, target, size, data, flags);
  after_new_storage(context, mapped_name(context, target, Opcode::BufferStorage));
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
void hook::publish_mappings(GlContext& context) { context.group->mappings.publish(context); }
void hook::fetch_mappings(GlContext& context) { context.group->mappings.fetch(context); }

}  // namespace glrelay::client
