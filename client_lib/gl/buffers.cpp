// Buffers: the calls that read them, map them or end a mapping.
#include "client_lib/answers/rules/words.h"
#include "client_lib/gl/context/object_names.h"
#include "client_lib/gl/entry_points.h"
#include "client_lib/memory/trust.h"

namespace glrelay::client {
namespace {

using proto::BufferNaming;

GLuint bound_name(GlContext& context, GLenum target) { return context.pointers.buffer(target).value(); }

// The buffer's name matters only if something is, or has been, mapped.
GLuint mapped_name(GlContext& context, GLenum target) {
  return context.group->mappings.any() ? bound_name(context, target) : 0;
}

MapForesight foresee(GlContext& context, GLuint name) {
  Record* buffer = context.model.shared->find(ObjectKind::kBuffer, name);
  return buffer != nullptr ? rules::foresee(*context.model.call, *buffer) : MapForesight();
}

void* map(GlContext& context, const own::MapBufferRange& request) {
  const GLuint name =
      request.naming != BufferNaming::kTarget ? request.buffer : bound_name(context, request.buffer);
  return context.group->mappings.map(context.stream, request, name, foresee(context, name));
}

void get_contents(GlContext& context, GLuint name, GLintptr offset, GLsizeiptr size, void* data,
                  const std::function<void()>& ask) {
  if (data == nullptr || size <= 0) return ask();
  const std::span bytes(static_cast<std::byte*>(data), size);
  if (!context.group->mappings.read(context.stream, name, foresee(context, name), offset, bytes)) return ask();
  if (!context.options().check) return;
  const std::vector known(bytes.begin(), bytes.end());
  ask();
  if (!std::ranges::equal(known, bytes))
    throw Error("a buffer would have been read locally, but the server has other contents");
}

GLboolean unmap(GlContext& context, GLuint name, GLuint parameter, GLboolean (*ask)(GlContext&, GLuint)) {
  if (context.pointers.in_begin_end || !context.group->mappings.unmap(context.stream, name))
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

}  // namespace

// What has been written counts, wherever the buffer is still bound or attached.
void local::DeleteBuffers(GlContext& context, GLsizei n, const GLuint* buffers) {
  for (const GLuint name : listed_names(context, n, buffers)) {
    if (context.group->mappings.any()) context.group->mappings.unmap(context.stream, name);
  }
  encode::DeleteBuffers(context, n, buffers);
  for (const GLuint name : listed_names(context, n, buffers))
    context.group->mappings.forget(context.stream, name);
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

void local::GetBufferSubData(GlContext& context, GLenum target, GLintptr offset, GLsizeiptr size, void* data) {
  get_contents(context, mapped_name(context, target), offset, size, data,
               [&] { encode::GetBufferSubData(context, target, offset, size, data); });
}

void local::GetNamedBufferSubData(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr size,
                                  void* data) {
  get_contents(context, buffer, offset, size, data,
               [&] { encode::GetNamedBufferSubData(context, buffer, offset, size, data); });
}

void local::GetNamedBufferSubDataEXT(GlContext& context, GLuint buffer, GLintptr offset, GLsizeiptr size,
                                     void* data) {
  get_contents(context, buffer, offset, size, data,
               [&] { encode::GetNamedBufferSubDataEXT(context, buffer, offset, size, data); });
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

}  // namespace glrelay::client
