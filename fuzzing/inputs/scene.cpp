#include "fuzzing/inputs/scene.h"

#include "proto/wire/vertex_block.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;

constexpr uint32_t kVertices = 64;
constexpr uint32_t kStride = 12;
constexpr uint32_t kVertexBlock = kTransientBlocks;
constexpr uint32_t kIndexBlock = kTransientBlocks + 1;

Call block(uint32_t number, uint32_t stride, const std::string& data) {
  Call call = Call::of(Opcode::VertexBlock, number, stride, stride, 1U, 0U,
                       static_cast<uint32_t>(data.size() / stride));
  call.parameters += data;
  return call;
}

}  // namespace

std::string scene_vertices() {
  Writer out;
  for (uint32_t i = 0; i < kVertices; ++i) {
    const auto coordinate = [&](uint32_t step) { return static_cast<float>(i * step % 17) / 8 - 1; };
    out.put(coordinate(7), coordinate(i + 3), i * 0x3B6D97 | 0xFF000000);
  }
  return std::string(as_text(out.view()));
}

std::string scene_indices() {
  Writer out;
  for (uint32_t i = 0; i < kVertices; ++i) out.put((i * 5 + 3) % 11);
  return std::string(as_text(out.view()));
}

// The addresses only have to be other than 0.
Calls scene_setup() {
  return {block(kVertexBlock, kStride, scene_vertices()),
          block(kIndexBlock, 4, scene_indices()),
          Call::of(Opcode::VertexPointer, 2, GL_FLOAT, kStride, uint64_t{1}),
          Call::of(Opcode::ColorPointer, 4, GL_UNSIGNED_BYTE, kStride, uint64_t{1}),
          Call::of(Opcode::ElementPointerATI, GL_UNSIGNED_INT, uint64_t{1}),
          Call::of(Opcode::EnableClientState, GL_VERTEX_ARRAY),
          Call::of(Opcode::EnableClientState, GL_COLOR_ARRAY),
          Call::of(Opcode::EnableClientState, GL_ELEMENT_ARRAY_ATI)};
}

Call with_scene_arrays(Draw draw) {
  const GLenum first = draw.has(kIndirect) ? GL_DRAW_INDIRECT_BUFFER : GL_ELEMENT_ARRAY_ATI;
  const std::array<ArrayInfo, 3> arrays = {
      {{GL_UNSIGNED_INT, 1, {first, 0}, 0, 0, 0, kIndexBlock, 0},
       {GL_FLOAT, 2, {GL_VERTEX_ARRAY, 0}, 0, 0, 0, kVertexBlock, 0},
       {GL_UNSIGNED_BYTE, 4, {GL_COLOR_ARRAY, 0}, 0, 0, 0, kVertexBlock, 8}}};
  draw.arrays = arrays;
  return Call::of(draw);
}

Calls scene_frame() {
  const auto draw = [](Opcode form, int32_t base_vertex) {
    return with_scene_arrays({.form = form,
                              .mode = GL_TRIANGLES,
                              .end = 10,
                              .count = 9,
                              .type = GL_UNSIGNED_INT,
                              .base_vertex = base_vertex});
  };
  return {Call::of(Opcode::ClearColor, 0.1F, 0.2F, 0.3F, 1.0F),
          Call::of(Opcode::Clear, GL_COLOR_BUFFER_BIT),
          draw(Opcode::DrawRangeElements, 0),
          draw(Opcode::DrawElementsBaseVertex, 20),
          Call::of(Opcode::ArrayElementBaseMESAX, 40),
          draw(Opcode::DrawElementArrayATI, 0),
          Call::of(Opcode::ArrayElementBaseMESAX, 0)};
}

}  // namespace glrelay::fuzz
