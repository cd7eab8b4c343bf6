// The one description that every vertex-array draw becomes, and its layout on the wire.
#pragma once

#include <vector>

#include "proto/opcodes.h"
#include "proto/vertices/vertex_arrays.h"
#include "proto/wire/writer.h"

namespace glrelay::proto {

// The fields that a draw command can have, in the order in which they travel, and what kind of draw it is.
enum DrawTrait : uint32_t {
  kHasOffset = 1 << 0,
  kHasMode = 1 << 1,
  kHasRange = 1 << 2,
  kHasFirst = 1 << 3,
  kHasCount = 1 << 4,
  kHasType = 1 << 5,
  kHasInstances = 1 << 6,
  kHasBaseVertex = 1 << 7,
  kHasBaseInstance = 1 << 8,
  kHasDrawCount = 1 << 9,
  kHasStride = 1 << 10,
  kHasCountOffset = 1 << 11,
  kHasParts = 1 << 12,
  kIndexed = 1 << 13,
  kIndirect = 1 << 14,
  kUsesElementArray = 1 << 15,
};

// One list of a multi-draw. `offset` is the first vertex where there are no indices. Part of the wire.
struct DrawPart {
  uint64_t offset = 0;
  int32_t count = 0;
  int32_t base_vertex = 0;
};

// ARB_vertex_buffer_object's ARRAY_INFO, and then where the array's data is. Part of the wire.
struct ArrayInfo {
  uint32_t type;
  uint32_t size;
  ArrayName name;
  uint8_t normalized;
  uint8_t integer;
  uint16_t unused;
  uint32_t block;
  uint32_t offset;  // Of this array within each element of the block.
};
static_assert(sizeof(DrawPart) == 16 && sizeof(ArrayInfo) == 28);

// One set of an indirect draw's parameters, with its first index or vertex as a DrawPart has it.
struct IndirectItem {
  uint32_t count;
  uint32_t instances;
  uint64_t offset;
  uint32_t base_vertex;
  uint32_t base_instance;
};

struct Draw {
  Opcode form;
  GLenum mode = 0;
  // Where the indices or the indirect parameters are: in their buffer, or in their block.
  uint64_t offset = 0;
  uint32_t start = 0;
  uint32_t end = 0;
  int32_t first = 0;
  int32_t count = 1;
  GLenum type = 0;
  int32_t instances = 1;
  int32_t base_vertex = 0;
  uint32_t base_instance = 0;
  int32_t draw_count = 1;
  int32_t stride = 0;
  uint64_t count_offset = 0;
  std::span<const DrawPart> parts = {};
  std::span<const ArrayInfo> arrays = {};

  // Whether the draw has any of these traits.
  bool has(uint32_t traits) const;
  // False when GL rejects the draw, or draws nothing, before it would read an array.
  bool reads_arrays() const;
  // Some list of a multi-draw has a negative count or first vertex.
  bool has_negative_part() const;
  // GL then checks the draw, and draws nothing. One that a single indirect record describes becomes a plain
  // one.
  void make_empty();
  // The size of one set of indirect parameters, and of all that this draw reads.
  uint32_t indirect_item_bytes() const { return has(kIndexed) ? 20 : 16; }
  uint64_t indirect_bytes() const;
  // `items` holds indirect_bytes().
  IndirectItem indirect_item(const std::byte* items, int32_t number) const;
};

// What a decoded draw's spans point into.
struct DrawStorage {
  std::vector<DrawPart> parts;
  std::vector<ArrayInfo> arrays;
};

// The draw that an opcode stands for: itself, unless it is one of Khronos's.
Opcode form_of(Opcode opcode);
// Writes the parameters and returns the opcode to send them with: Khronos's, where its layout is enough.
Opcode write_draw(Writer& out, const Draw& draw);
Draw read_draw(Opcode opcode, Reader& in, DrawStorage& storage);

}  // namespace glrelay::proto
