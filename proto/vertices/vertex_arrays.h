// The vertex arrays of a context, numbered as slots, and what a draw needs to know about each.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "proto/gl_types.h"

namespace glrelay::proto {

enum Slot : uint32_t {
  kPosition,
  kNormal,
  kColor,
  kSecondaryColor,
  kFogCoord,
  kColorIndex,
  kEdgeFlag,
  kPointSize,
  kTexCoord0,
  kAttrib0 = kTexCoord0 + 8,
  kSlotCount = kAttrib0 + 32,
};

// The tokens of a fixed-function array. Where GL has no query for the size or the type, it is fixed.
struct ArrayTokens {
  GLenum array;
  GLenum size;
  GLenum type;
  GLenum stride;
  GLenum buffer;
  GLenum pointer;
  uint32_t fixed_size;
};

// For every slot below kAttrib0.
const ArrayTokens& array_tokens(uint32_t slot);

// An array as ARRAY_INFO names it: a glEnableClientState token, or 0 for a generic attribute, and an index.
struct ArrayName {
  GLenum array;
  uint32_t index;
};

ArrayName array_name(uint32_t slot);
std::optional<uint32_t> array_slot(ArrayName name);

// Part of the wire: see StateSnapshot.
struct VertexArray {
  uint64_t address = 0;  // In the client's memory, or an offset into `buffer`.
  uint32_t buffer = 0;
  uint32_t size = 4;  // Or GL_BGRA.
  uint32_t type = GL_FLOAT;
  uint32_t stride = 0;  // As the program gave it: 0 means packed.
  uint32_t divisor = 0;
  uint8_t enabled = 0;
  uint8_t normalized = 0;
  uint8_t integer = 0;
  uint8_t is_long = 0;

  uint32_t element_bytes() const;
  uint32_t step() const { return stride != 0 ? stride : element_bytes(); }
  bool in_client_memory() const { return enabled != 0 && buffer == 0 && address != 0; }
};

using VertexArrays = std::array<VertexArray, kSlotCount>;

// ATI_element_array's state. Part of the wire.
struct ElementArray {
  uint64_t address = 0;  // In the client's memory, or an offset into `object`.
  uint32_t object = 0;   // An ATI object buffer.
  uint32_t type = GL_UNSIGNED_INT;
  uint32_t enabled = 0;
  uint32_t unused = 0;
};

// Part of the wire.
struct RestartState {
  uint32_t enabled = 0;
  uint32_t fixed = 0;
  uint32_t index = 0;

  // The raw index that restarts a primitive, for indices of this size.
  std::optional<uint32_t> index_for(uint32_t index_bytes) const {
    if (fixed != 0) return UINT32_MAX >> (32 - 8 * index_bytes);
    return enabled != 0 ? std::optional(index) : std::nullopt;
  }
};

}  // namespace glrelay::proto
