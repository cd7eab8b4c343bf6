// Draws fetch every index, and each vertex of every enabled array. Like Mesa, they check an array in a buffer
// against the buffer's size only when they rasterize at once.
#include <cstring>

#include "render_core/backends/functions.h"
#include "tests/fuzz/checking/touch.h"

namespace glrelay::fuzz {
namespace {

struct Instances {
  // Zero where divisors are ignored: in glArrayElement, and in a plain draw that a list is made of.
  uint32_t count = 1;
  uint32_t base = 0;
};

Instances plain() { return {state().value(GL_LIST_MODE) != 0 ? 0U : 1U}; }
const void* at(uint64_t address) { return reinterpret_cast<const void*>(address); }

// Null if the buffer is too short.
const std::byte* in_buffer(GLuint name, uint64_t offset, uint64_t size) {
  const auto found = state().shared->buffers.find(name);
  if (found == state().shared->buffers.end()) return nullptr;
  const std::vector<std::byte>& data = found->second.data;
  return offset <= data.size() && size <= data.size() - offset ? data.data() + offset : nullptr;
}

void fetch_vertex(uint32_t vertex, Instances instances) {
  const bool checks = instances.count != 0 && state().value(GL_RENDER_MODE) == GL_RENDER;
  for (const Array& array : state().arrays().arrays) {
    if (array.enabled == 0) continue;
    const bool instanced = array.divisor != 0 && instances.count != 0;
    const uint64_t last = instanced ? uint64_t{instances.base} + (instances.count - 1) / array.divisor : vertex;
    for (const uint64_t element : {instanced ? instances.base : last, last}) {
      const uint64_t address = array.address + element * array.binding_stride;
      if (array.buffer == 0) {
        touch::read(at(address), array.element_bytes());
      } else if (!checks && in_buffer(array.buffer, address, array.element_bytes()) == nullptr) {
        std::fputs("a draw that the driver does not check has left its buffer\n", stderr);
        std::abort();
      }
    }
  }
}

bool is_rejected(GLenum mode, int64_t count) {
  return state().is_in_begin() || state().fails(mode > GL_PATCHES || count < 0) || count == 0;
}

void draw_arrays(GLenum mode, int64_t first, int64_t count, Instances instances) {
  if (is_rejected(mode, count) || state().fails(first < 0)) return;
  for (const int64_t vertex : {first, first + count - 1})
    fetch_vertex(static_cast<uint32_t>(vertex), instances);
}

// Null if a buffer is bound and too short.
const void* source(GLenum target, const void* pointer, uint64_t size) {
  const GLuint buffer = state().bound_name(target);
  if (buffer != 0) return in_buffer(buffer, reinterpret_cast<uint64_t>(pointer), size);
  touch::read(pointer, size);
  return pointer;
}

void draw_elements(GLenum mode, int64_t count, GLenum type, const void* pointer, GLint base_vertex,
                   Instances instances) {
  const uint32_t size = type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : 4;
  if (is_rejected(mode, count) || state().fails(size == 4 && type != GL_UNSIGNED_INT)) return;
  const auto* indices = static_cast<const std::byte*>(source(GL_ELEMENT_ARRAY_BUFFER, pointer, count * size));
  const bool fixed = state().value(GL_PRIMITIVE_RESTART_FIXED_INDEX) != 0;
  const bool restarts = fixed || state().value(GL_PRIMITIVE_RESTART) != 0;
  const uint32_t restart = fixed ? UINT32_MAX >> (32 - 8 * size) : state().value(GL_PRIMITIVE_RESTART_INDEX);
  std::set<uint32_t> used;
  for (int64_t i = 0; i < count && indices != nullptr; ++i) {
    uint32_t index = 0;
    std::memcpy(&index, indices + i * size, size);
    if ((!restarts || index != restart) && used.insert(index).second)
      fetch_vertex(index + base_vertex, instances);
  }
}

// A `type` of 0 draws arrays.
void draw_indirect(GLenum mode, GLenum type, const void* pointer, GLsizei draws, GLsizei stride) {
  const uint64_t size = type != 0 ? 20 : 16;
  if (state().is_in_begin() || state().fails(draws < 0 || stride < 0 || stride % 4 != 0) || draws == 0) return;
  const uint64_t step = stride != 0 ? stride : size;
  if (state().fails(state().api != render::Api::kCompatibility &&
                    state().bound_name(GL_DRAW_INDIRECT_BUFFER) == 0))
    return;
  const auto* items =
      static_cast<const std::byte*>(source(GL_DRAW_INDIRECT_BUFFER, pointer, (draws - 1) * step + size));
  if (mode > GL_PATCHES || items == nullptr || (type != 0 && state().bound_name(GL_ELEMENT_ARRAY_BUFFER) == 0))
    return;
  for (GLsizei i = 0; i < std::min(draws, 64); ++i) {
    std::array<uint32_t, 5> item{};
    std::memcpy(item.data(), items + i * step, size);
    if (item[1] == 0) continue;
    if (type == 0) draw_arrays(mode, item[2], item[0], {item[1], item[3]});
    if (type != 0)
      draw_elements(mode, item[0], type, at(uint64_t{item[2]} * proto::index_bytes(type)),
                    static_cast<GLint>(item[3]), {item[1], item[4]});
  }
}

void draw_counted(GLenum mode, GLenum type, const void* pointer, GLintptr offset, GLsizei most,
                  GLsizei stride) {
  const std::byte* stored = in_buffer(state().bound_name(GL_PARAMETER_BUFFER), offset, 4);
  if (state().fails(stored == nullptr || most < 0 || state().bound_name(GL_DRAW_INDIRECT_BUFFER) == 0)) return;
  uint32_t count = 0;
  std::memcpy(&count, stored, 4);
  draw_indirect(mode, type, pointer, static_cast<GLsizei>(std::min<uint32_t>(count, most)), stride);
}

void instanced_arrays(GLenum mode, GLint first, GLsizei count, GLsizei instances, GLuint base) {
  if (instances > 0) draw_arrays(mode, first, count, {static_cast<uint32_t>(instances), base});
}

void instanced_elements(GLenum mode, GLsizei count, GLenum type, const void* indices, GLsizei instances,
                        GLint base_vertex, GLuint base) {
  if (instances > 0)
    draw_elements(mode, count, type, indices, base_vertex, {static_cast<uint32_t>(instances), base});
}

void multi_elements(GLenum mode, const GLsizei* counts, GLenum type, const void* const* indices, GLsizei draws,
                    const GLint* bases) {
  for (GLsizei i = 0; i < draws; ++i)
    draw_elements(mode, counts[i], type, indices[i], bases != nullptr ? bases[i] : 0, plain());
}

// GL rejects a type of 0, which here would mean arrays.
GLenum index_type(GLenum type) { return type != 0 ? type : 1; }

}  // namespace

Functions draw_calls() {
  return {
      CHECKED_CALL(ArrayElement, [](GLint element) { fetch_vertex(element, {0}); }),
      CHECKED_CALL(DrawArrays,
                   [](GLenum mode, GLint first, GLsizei count) { draw_arrays(mode, first, count, plain()); }),
      CHECKED_CALL(DrawArraysInstanced,
                   [](GLenum mode, GLint first, GLsizei count, GLsizei instances) {
                     instanced_arrays(mode, first, count, instances, 0);
                   }),
      CHECKED_CALL(DrawArraysInstancedBaseInstance, instanced_arrays),
      CHECKED_CALL(DrawElements,
                   [](GLenum mode, GLsizei count, GLenum type, const void* indices) {
                     draw_elements(mode, count, type, indices, 0, plain());
                   }),
      CHECKED_CALL(DrawElementsBaseVertex,
                   [](GLenum mode, GLsizei count, GLenum type, const void* indices, GLint base) {
                     draw_elements(mode, count, type, indices, base, plain());
                   }),
      CHECKED_CALL(DrawRangeElements,
                   [](GLenum mode, GLuint start, GLuint end, GLsizei count, GLenum type, const void* indices) {
                     if (!state().fails(end < start, GL_INVALID_VALUE))
                       draw_elements(mode, count, type, indices, 0, plain());
                   }),
      CHECKED_CALL(DrawElementsInstanced,
                   [](GLenum mode, GLsizei count, GLenum type, const void* indices, GLsizei instances) {
                     instanced_elements(mode, count, type, indices, instances, 0, 0);
                   }),
      CHECKED_CALL(DrawElementsInstancedBaseVertex,
                   [](GLenum mode, GLsizei count, GLenum type, const void* indices, GLsizei instances,
                      GLint base) { instanced_elements(mode, count, type, indices, instances, base, 0); }),
      CHECKED_CALL(DrawElementsInstancedBaseVertexBaseInstance, instanced_elements),
      CHECKED_CALL(MultiDrawArrays,
                   [](GLenum mode, const GLint* firsts, const GLsizei* counts, GLsizei draws) {
                     for (GLsizei i = 0; i < draws; ++i) draw_arrays(mode, firsts[i], counts[i], plain());
                   }),
      CHECKED_CALL(MultiDrawElements,
                   [](GLenum mode, const GLsizei* counts, GLenum type, const void* const* indices,
                      GLsizei draws) { multi_elements(mode, counts, type, indices, draws, nullptr); }),
      CHECKED_CALL(MultiDrawElementsBaseVertex, multi_elements),
      CHECKED_CALL(DrawArraysIndirect,
                   [](GLenum mode, const void* items) { draw_indirect(mode, 0, items, 1, 0); }),
      CHECKED_CALL(DrawElementsIndirect,
                   [](GLenum mode, GLenum type, const void* items) {
                     draw_indirect(mode, index_type(type), items, 1, 0);
                   }),
      CHECKED_CALL(MultiDrawArraysIndirect,
                   [](GLenum mode, const void* items, GLsizei draws, GLsizei stride) {
                     draw_indirect(mode, 0, items, draws, stride);
                   }),
      CHECKED_CALL(MultiDrawElementsIndirect,
                   [](GLenum mode, GLenum type, const void* items, GLsizei draws, GLsizei stride) {
                     draw_indirect(mode, index_type(type), items, draws, stride);
                   }),
      CHECKED_CALL(MultiDrawArraysIndirectCount,
                   [](GLenum mode, const void* items, GLintptr offset, GLsizei most, GLsizei stride) {
                     draw_counted(mode, 0, items, offset, most, stride);
                   }),
      CHECKED_CALL(MultiDrawElementsIndirectCount,
                   [](GLenum mode, GLenum type, const void* items, GLintptr offset, GLsizei most,
                      GLsizei stride) { draw_counted(mode, index_type(type), items, offset, most, stride); }),
  };
}

}  // namespace glrelay::fuzz
