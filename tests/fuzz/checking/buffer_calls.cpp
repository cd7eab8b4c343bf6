// Buffers, each a heap block of exactly its size.
#include <cstring>

#include "proto/wire/state_snapshot.h"
#include "render_core/backends/functions.h"
#include "tests/fuzz/checking/touch.h"

namespace glrelay::fuzz {
namespace {

constexpr GLsizeiptr kLargestBuffer = 65536;

void bind(GLenum target, GLuint name) {
  const size_t index = proto::buffer_target_index(target);
  if (state().is_in_begin() || state().fails(index == proto::kBufferTargets.size(), GL_INVALID_ENUM)) return;
  if (name != 0) state().shared->buffers[name];
  if (target == GL_ELEMENT_ARRAY_BUFFER) state().arrays().element_buffer = name;
  state().values[proto::kBufferTargets[index].binding] = static_cast<GLint>(name);
}

void remove(GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; i < count && !state().is_in_begin(); ++i) {
    // Only the first few: a list of zeros can be as long as it likes.
    if (i == 64) return touch::array(names, count);
    if (state().shared->buffers.erase(names[i]) == 0) continue;
    for (const proto::BufferTarget& target : proto::kBufferTargets) {
      if (state().bound_name(target.target) == names[i]) bind(target.target, 0);
    }
    // The offset stays, and is an address from now on.
    for (Array& array : state().arrays().arrays) array.buffer = array.buffer == names[i] ? 0 : array.buffer;
  }
}

void store(GLenum target, GLsizeiptr size, const void* data, GLenum /*usage*/) {
  touch::optional(data, size);
  Buffer* buffer = state().bound(target);
  if (buffer == nullptr || state().fails(size < 0 || size > kLargestBuffer, GL_OUT_OF_MEMORY)) return;
  *buffer = {std::vector<std::byte>(size)};
  if (data != nullptr && size > 0) std::memcpy(buffer->data.data(), data, size);
}

std::byte* range(Buffer* buffer, GLintptr offset, GLsizeiptr size) {
  const bool outside = buffer == nullptr || offset < 0 || size <= 0 || size > std::ssize(buffer->data) - offset;
  return state().fails(outside, GL_INVALID_VALUE) ? nullptr : buffer->data.data() + offset;
}

void* map_range(Buffer* buffer, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  std::byte* start = range(buffer, offset, length);
  if (start == nullptr || state().is_in_begin() ||
      state().fails(buffer->access != 0 || access > 0xFF || (access & 3) == 0))
    return nullptr;
  buffer->map_offset = offset;
  buffer->map_length = length;
  buffer->access = access;
  return start;
}

void* map(Buffer* buffer, GLenum access) {
  return map_range(buffer, 0, buffer != nullptr ? std::ssize(buffer->data) : 0, access - GL_READ_ONLY + 1);
}

Buffer* named(GLuint name) {
  return state().shared->buffers.contains(name) ? &state().shared->buffers[name] : nullptr;
}
void* map_named(GLuint name, GLenum access) { return map(named(name), access); }
void* map_named_range(GLuint name, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  return map_range(named(name), offset, length, access);
}

template <class T>
void parameter(GLenum target, GLenum name, T* value) {
  const Buffer* buffer = state().bound(target);
  if (buffer == nullptr) return;
  *value = static_cast<T>(name == GL_BUFFER_SIZE         ? buffer->data.size()
                          : name == GL_BUFFER_MAP_OFFSET ? buffer->map_offset
                          : name == GL_BUFFER_MAP_LENGTH ? buffer->map_length
                                                         : buffer->access);
}

}  // namespace

Functions buffer_calls() {
  return {
      CHECKED_CALL(BindBuffer, bind),
      CHECKED_CALL(DeleteBuffers, remove),
      CHECKED_CALL(IsBuffer,
                   [](GLuint name) -> GLboolean { return !state().is_in_begin() && named(name) != nullptr; }),
      CHECKED_CALL(GenBuffers,
                   [](GLsizei count, GLuint* names) {
                     touch::filled(names, count);
                     for (GLsizei i = 0; i < std::min(count, 64); ++i)
                       names[i] = state().shared->buffers.size() + i + 1;
                   }),
      CHECKED_CALL(BufferData, store),
      CHECKED_CALL(BufferStorage, store),
      CHECKED_CALL(BufferSubData,
                   [](GLenum target, GLintptr offset, GLsizeiptr size, const void* data) {
                     std::byte* start = range(state().bound(target), offset, size);
                     if (start != nullptr && data != nullptr) std::memcpy(start, data, size);
                   }),
      CHECKED_CALL(GetBufferSubData,
                   [](GLenum target, GLintptr offset, GLsizeiptr size, void* data) {
                     if (const std::byte* start = range(state().bound(target), offset, size))
                       std::memcpy(data, start, size);
                   }),
      CHECKED_CALL(GetBufferParameteriv, parameter),
      CHECKED_CALL(GetBufferParameteri64v, parameter),
      CHECKED_CALL(GetBufferPointerv,
                   [](GLenum target, GLenum, void** pointer) {
                     if (Buffer* buffer = state().bound(target))
                       *pointer = buffer->access != 0 ? buffer->data.data() + buffer->map_offset : nullptr;
                   }),
      CHECKED_CALL(MapBuffer, [](GLenum target, GLenum access) { return map(state().bound(target), access); }),
      CHECKED_CALL(MapBufferRange,
                   [](GLenum target, GLintptr offset, GLsizeiptr length, GLbitfield access) {
                     return map_range(state().bound(target), offset, length, access);
                   }),
      CHECKED_CALL(MapNamedBuffer, map_named),
      CHECKED_CALL(MapNamedBufferEXT, map_named),
      CHECKED_CALL(MapNamedBufferRange, map_named_range),
      CHECKED_CALL(MapNamedBufferRangeEXT, map_named_range),
      CHECKED_CALL(UnmapBuffer,
                   [](GLenum target) -> GLboolean {
                     Buffer* buffer = state().bound(target);
                     return buffer != nullptr && std::exchange(buffer->access, 0) != 0;
                   }),
  };
}

}  // namespace glrelay::fuzz
