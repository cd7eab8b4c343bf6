#include "proto/vertices/vertex_arrays.h"

#include <algorithm>

namespace glrelay::proto {
namespace {

constexpr std::array<ArrayTokens, kTexCoord0 + 1> kTokens = {{
    {GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_TYPE, GL_VERTEX_ARRAY_STRIDE,
     GL_VERTEX_ARRAY_BUFFER_BINDING, GL_VERTEX_ARRAY_POINTER, 0},
    {GL_NORMAL_ARRAY, 0, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE, GL_NORMAL_ARRAY_BUFFER_BINDING,
     GL_NORMAL_ARRAY_POINTER, 3},
    {GL_COLOR_ARRAY, GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, GL_COLOR_ARRAY_STRIDE,
     GL_COLOR_ARRAY_BUFFER_BINDING, GL_COLOR_ARRAY_POINTER, 0},
    {GL_SECONDARY_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY_SIZE, GL_SECONDARY_COLOR_ARRAY_TYPE,
     GL_SECONDARY_COLOR_ARRAY_STRIDE, GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING, GL_SECONDARY_COLOR_ARRAY_POINTER,
     0},
    {GL_FOG_COORD_ARRAY, 0, GL_FOG_COORD_ARRAY_TYPE, GL_FOG_COORD_ARRAY_STRIDE,
     GL_FOG_COORD_ARRAY_BUFFER_BINDING, GL_FOG_COORD_ARRAY_POINTER, 1},
    {GL_INDEX_ARRAY, 0, GL_INDEX_ARRAY_TYPE, GL_INDEX_ARRAY_STRIDE, GL_INDEX_ARRAY_BUFFER_BINDING,
     GL_INDEX_ARRAY_POINTER, 1},
    {GL_EDGE_FLAG_ARRAY, 0, 0, GL_EDGE_FLAG_ARRAY_STRIDE, GL_EDGE_FLAG_ARRAY_BUFFER_BINDING,
     GL_EDGE_FLAG_ARRAY_POINTER, 1},
    {GL_POINT_SIZE_ARRAY_OES, 0, GL_POINT_SIZE_ARRAY_TYPE_OES, GL_POINT_SIZE_ARRAY_STRIDE_OES,
     GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES, GL_POINT_SIZE_ARRAY_POINTER_OES, 1},
    {GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_SIZE, GL_TEXTURE_COORD_ARRAY_TYPE,
     GL_TEXTURE_COORD_ARRAY_STRIDE, GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING, GL_TEXTURE_COORD_ARRAY_POINTER, 0},
}};

}  // namespace

const ArrayTokens& array_tokens(uint32_t slot) { return kTokens[std::min<uint32_t>(slot, kTexCoord0)]; }

ArrayName array_name(uint32_t slot) {
  if (slot >= kAttrib0) return {0, slot - kAttrib0};
  return {array_tokens(slot).array, slot >= kTexCoord0 ? slot - kTexCoord0 : 0};
}

std::optional<uint32_t> array_slot(ArrayName name) {
  if (name.array == 0 && name.index < kSlotCount - kAttrib0) return kAttrib0 + name.index;
  for (uint32_t slot = 0; slot < kTokens.size(); ++slot) {
    const uint32_t indices = slot == kTexCoord0 ? kAttrib0 - kTexCoord0 : 1;
    if (kTokens[slot].array == name.array && name.index < indices) return slot + name.index;
  }
  return std::nullopt;
}

uint32_t VertexArray::element_bytes() const {
  const uint32_t count = size == GL_BGRA ? 4 : std::min(size, 4U);
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return count;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT:
    case GL_HALF_FLOAT_OES: return 2 * count;
    case GL_DOUBLE:
    case GL_UNSIGNED_INT64_ARB: return 8 * count;
    case GL_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return 4;
    default: return 4 * count;
  }
}

}  // namespace glrelay::proto
