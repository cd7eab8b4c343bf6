// Steps in which the client sends the program's memory, after calls that make it ask the server for its state.
#include <glrelay/gl.h>
#include <array>

#include "tests/fuzz/client/steps.h"

namespace glrelay::fuzz {
namespace {

constexpr std::array<GLushort, 4> kIndices = {0, 1, 2, 1};

void point_at_three_vertices(MarkedMemory& memory) {
  gl::VertexPointer(2, GL_FLOAT, 0, memory.input<GLfloat>(6));
  gl::EnableClientState(GL_VERTEX_ARRAY);
}

template <class T>
void fill_buffer(GLenum target, GLuint name, const T& data) {
  gl::BindBuffer(target, name);
  gl::BufferData(target, sizeof data, &data, GL_STATIC_DRAW);
}

const void* as_offset(uint64_t number) { return reinterpret_cast<const void*>(number); }

void upload(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::PixelStorei(GL_UNPACK_ROW_LENGTH, 16);
  lose_track();
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 3, 3, 0, GL_RGB, GL_UNSIGNED_BYTE, memory.input<char>(2 * 48 + 9));
  gl::PixelStoref(GL_UNPACK_ROW_LENGTH, 0);
  gl::PixelStorei(GL_UNPACK_ALIGNMENT, 1);
  lose_track();
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 3, 3, 0, GL_RGB, GL_UNSIGNED_BYTE, memory.input<char>(27));
}

// An offset may happen to be the address of anything.
void upload_from_buffer(Program& /*program*/, MarkedMemory& /*memory*/, uint32_t /*value*/) {
  fill_buffer(GL_PIXEL_UNPACK_BUFFER, 1, kIndices);
  lose_track();
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 as_offset(MarkedMemory::secret_address()));
}

void draw_arrays(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  auto* colors = memory.input<GLubyte>(12);
  gl::ColorPointer(4, GL_UNSIGNED_BYTE, 0, colors);
  gl::EnableClientState(GL_COLOR_ARRAY);
  gl::VertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, memory.input<GLfloat>(1));
  gl::EnableVertexAttribArray(1);
  gl::VertexAttribDivisor(1, 1);
  lose_track();
  gl::DrawArrays(GL_TRIANGLES, 0, 3);
  gl::DisableClientState(GL_COLOR_ARRAY);
  MarkedMemory::mark(colors, 12);
  lose_track();
  gl::DrawArrays(GL_TRIANGLES, 0, 3);
}

// Each vertex has a colour, a position, and something that is none of GL's business.
void draw_interleaved(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  auto* vertices = memory.input<std::array<GLfloat, 4>>(3);
  for (int i = 0; i < 3; ++i) MarkedMemory::mark(&vertices[i][3], sizeof(GLfloat));
  gl::InterleavedArrays(GL_C4UB_V2F, sizeof *vertices, vertices);
  gl::DrawArrays(GL_TRIANGLES, 0, 3);
}

void draw_with_restart(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  gl::NewList(1, GL_COMPILE);
  gl::Enable(GL_PRIMITIVE_RESTART);
  gl::PrimitiveRestartIndex(9);
  gl::EndList();
  gl::CallList(1);
  gl::DrawElements(GL_LINE_STRIP, 4, GL_UNSIGNED_BYTE, std::array<GLubyte, 4>{0, 1, 9, 2}.data());
}

void draw_element_array(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  gl::ElementPointerATI(GL_UNSIGNED_BYTE, memory.input<GLubyte>(3));
  gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  lose_track();
  gl::DrawElementArrayATI(GL_TRIANGLES, 3);
}

void draw_from_index_buffer(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  fill_buffer(GL_ELEMENT_ARRAY_BUFFER, 1, std::array<GLushort, 6>{0, 1, 2, 30, 31, 32});
  lose_track();
  gl::DrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, nullptr);
  gl::DrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, as_offset(MarkedMemory::secret_address()));
}

void draw_from_mapped_indices(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  fill_buffer(GL_ELEMENT_ARRAY_BUFFER, 1, kIndices);
  if (void* indices = gl::MapBuffer(GL_ELEMENT_ARRAY_BUFFER, GL_READ_WRITE))
    static_cast<GLushort*>(indices)[3] = 2;
  gl::UnmapBuffer(GL_ELEMENT_ARRAY_BUFFER);
  gl::DrawElements(GL_POINTS, 4, GL_UNSIGNED_SHORT, nullptr);
}

// The clear makes the client give up its copy, and keep bounds, as it does for a large buffer.
void draw_within_bounds(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  fill_buffer(GL_ELEMENT_ARRAY_BUFFER, 1, kIndices);
  gl::ClearBufferSubData(GL_ELEMENT_ARRAY_BUFFER, GL_R16UI, 6, 2, GL_RED_INTEGER, GL_UNSIGNED_SHORT,
                         kIndices.data());
  gl::DrawElements(GL_POINTS, 3, GL_UNSIGNED_SHORT, nullptr);
}

void draw_from_written_indices(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  fill_buffer(GL_PIXEL_PACK_BUFFER, 1, kIndices);
  gl::BindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
  gl::DrawElements(GL_POINTS, 3, GL_UNSIGNED_SHORT, nullptr);
  gl::DrawRangeElements(GL_POINTS, 0, 2, 3, GL_UNSIGNED_SHORT, nullptr);
}

void draw_indirectly(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  gl::VertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, memory.input<GLfloat>(2));
  gl::EnableVertexAttribArray(1);
  gl::VertexAttribDivisor(1, 1);
  fill_buffer(GL_DRAW_INDIRECT_BUFFER, 1, std::array<GLuint, 4>{3, 2, 0, 0});
  gl::DrawArraysIndirect(GL_TRIANGLES, nullptr);
}

void restore_pointer(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  point_at_three_vertices(memory);
  lose_track();
  auto** saved = memory.output<void*>(1);
  gl::GetPointerv(GL_VERTEX_ARRAY_POINTER, saved);
  gl::VertexPointer(2, GL_FLOAT, 0, *saved);
  gl::DrawArrays(GL_TRIANGLES, 0, 3);
}

constexpr Step kReadingSteps[] = {
    {"upload an image", upload},
    {"upload from a buffer", upload_from_buffer},
    {"draw arrays", draw_arrays},
    {"draw interleaved arrays", draw_interleaved},
    {"draw with a restart index", draw_with_restart},
    {"draw from an element array", draw_element_array},
    {"draw from an index buffer", draw_from_index_buffer},
    {"draw from a mapped index buffer", draw_from_mapped_indices},
    {"draw from an index buffer that has no copy", draw_within_bounds},
    {"draw from indices that GL may write", draw_from_written_indices},
    {"draw indirectly", draw_indirectly},
    {"save and restore a pointer", restore_pointer},
};

}  // namespace

std::span<const Step> reading_steps() { return kReadingSteps; }

}  // namespace glrelay::fuzz
