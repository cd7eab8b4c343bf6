#include "render_core/draws/driver_draw.h"

#include "render_core/backends/functions.h"
#include "render_core/driver/client_address.h"

namespace glrelay::render {
namespace {

using proto::Opcode;

GLint wrapped(uint64_t sum) { return static_cast<GLint>(static_cast<uint32_t>(sum)); }

void call_multi(const proto::Draw& draw, uint64_t origin, uint32_t base, Scratch& scratch) {
  // llvmpipe drops a whole multi-draw whose first list is empty. A list of one vertex draws nothing either, and
  // keeps the others their gl_DrawID. Where one vertex is a primitive, the empty lists have to go.
  const auto first_used = std::ranges::find_if(draw.parts, &proto::DrawPart::count);
  const bool starts_empty = first_used != draw.parts.begin() && first_used != draw.parts.end();
  const bool drops = starts_empty && (draw.mode == GL_POINTS || draw.mode == GL_PATCHES);
  const std::span<const proto::DrawPart> lists(drops ? first_used : draw.parts.begin(), draw.parts.end());
  const size_t parts = lists.size();
  const GLsizei draw_count = drops ? static_cast<GLsizei>(parts) : draw.draw_count;
  auto* counts = reinterpret_cast<GLsizei*>(scratch.take(parts * sizeof(GLsizei)));
  auto* vertices = reinterpret_cast<GLint*>(scratch.take(parts * sizeof(GLint)));
  auto* indices = reinterpret_cast<const void**>(scratch.take(parts * sizeof(void*)));
  const bool indexed = draw.has(proto::kIndexed);
  bool shifted = draw.form == Opcode::MultiDrawElementsBaseVertex;
  for (size_t i = 0; i < parts; ++i) {
    const proto::DrawPart part = i == 0 && starts_empty && !drops
                                     ? proto::DrawPart{first_used->offset, 1, first_used->base_vertex}
                                     : lists[i];
    counts[i] = part.count;
    vertices[i] = wrapped((indexed ? part.base_vertex : part.offset) + base);
    indices[i] = as_pointer(origin + part.offset);
    shifted = shifted || vertices[i] != 0;
  }
  if (!indexed) return gl.MultiDrawArrays(draw.mode, vertices, counts, draw_count);
  if (!shifted) return gl.MultiDrawElements(draw.mode, counts, draw.type, indices, draw_count);
  gl.MultiDrawElementsBaseVertex(draw.mode, counts, draw.type, indices, draw_count, vertices);
}

void call_elements(const proto::Draw& draw, const void* indices, GLint base_vertex) {
  const bool shifted = base_vertex != 0 || draw.has(proto::kHasBaseVertex);
  if (draw.end < draw.start)
    return gl.DrawRangeElements(draw.mode, draw.start, draw.end, draw.count, draw.type, indices);
  if (draw.has(proto::kHasBaseInstance)) {
    gl.DrawElementsInstancedBaseVertexBaseInstance(draw.mode, draw.count, draw.type, indices, draw.instances,
                                                   base_vertex, draw.base_instance);
  } else if (draw.has(proto::kHasInstances) && shifted) {
    gl.DrawElementsInstancedBaseVertex(draw.mode, draw.count, draw.type, indices, draw.instances, base_vertex);
  } else if (draw.has(proto::kHasInstances)) {
    gl.DrawElementsInstanced(draw.mode, draw.count, draw.type, indices, draw.instances);
  } else if (shifted) {
    gl.DrawElementsBaseVertex(draw.mode, draw.count, draw.type, indices, base_vertex);
  } else {
    gl.DrawElements(draw.mode, draw.count, draw.type, indices);
  }
}

}  // namespace

void call_driver(const proto::Draw& draw, uint64_t origin, uint32_t base, Scratch& scratch) {
  if (draw.has(proto::kHasParts)) return call_multi(draw, origin, base, scratch);
  const void* pointer = as_pointer(origin + draw.offset);
  const GLint first = wrapped(uint64_t{base} + draw.first);
  const auto count_offset = static_cast<GLintptr>(draw.count_offset);
  switch (draw.form) {
    case Opcode::DrawArrays: return gl.DrawArrays(draw.mode, first, draw.count);
    case Opcode::DrawArraysInstanced:
      return gl.DrawArraysInstanced(draw.mode, first, draw.count, draw.instances);
    case Opcode::DrawArraysInstancedBaseInstance:
      return gl.DrawArraysInstancedBaseInstance(draw.mode, first, draw.count, draw.instances,
                                                draw.base_instance);
    case Opcode::DrawArraysIndirect: return gl.DrawArraysIndirect(draw.mode, pointer);
    case Opcode::DrawElementsIndirect: return gl.DrawElementsIndirect(draw.mode, draw.type, pointer);
    case Opcode::MultiDrawArraysIndirect:
      return gl.MultiDrawArraysIndirect(draw.mode, pointer, draw.draw_count, draw.stride);
    case Opcode::MultiDrawElementsIndirect:
      return gl.MultiDrawElementsIndirect(draw.mode, draw.type, pointer, draw.draw_count, draw.stride);
    case Opcode::MultiDrawArraysIndirectCount:
      return gl.MultiDrawArraysIndirectCount(draw.mode, pointer, count_offset, draw.draw_count, draw.stride);
    case Opcode::MultiDrawElementsIndirectCount:
      return gl.MultiDrawElementsIndirectCount(draw.mode, draw.type, pointer, count_offset, draw.draw_count,
                                               draw.stride);
    default: return call_elements(draw, pointer, wrapped(uint64_t{base} + draw.base_vertex));
  }
}

}  // namespace glrelay::render
