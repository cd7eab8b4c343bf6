// The driver's enabled arrays during a draw: points the client's arrays at the server's copies, and then
// puts everything back as the program left it.
#pragma once

#include <vector>

#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"
#include "render_core/draws/array_access.h"
#include "render_core/draws/vertex_blocks.h"

namespace glrelay::render {

// Thrown to give up a draw that would read outside its arrays. It becomes GL_INVALID_OPERATION.
struct DrawRefused {};

class DrawArrays {
 public:
  DrawArrays(DriverContext& context, const VertexBlocks& blocks) : context_(context), blocks_(blocks) {}

  // What was read from the driver is out of date.
  void forget() { known_ = false; }
  // Must not be called between glBegin and glEnd.
  const EnabledArrays& enabled();
  // Of an enabled array without a buffer.
  const proto::VertexArray& unbacked(uint32_t slot) const { return arrays_[slot]; }

  // The draw's data for an enabled array without a buffer. Null if it brings none, or none that fits the array.
  const proto::ArrayInfo* data_for(const proto::Draw& draw, uint32_t slot) const;

  // How many vertices every array in a buffer has, or none if these instances lie outside one. The driver
  // checks this itself, except where it reads vertices one by one on the CPU.
  uint64_t vertices_in_buffers(std::span<const proto::VertexRun> instances) const;

  void point(uint32_t slot, uint64_t address, GLuint buffer = 0);
  // A buffer that lasts as long, with each element where it would be in the whole array. Zero if there is no
  // room.
  GLuint copy_to_buffer(const VertexBlock& block, uint64_t origin);
  // For an array with nothing to read: its attribute keeps its current value.
  void disable(uint32_t slot);
  // Where Mesa reads vertices one by one it ignores divisors. A stride of 0 keeps those arrays at instance 0.
  void pin_instanced();
  void restore();

 private:
  struct Pinned {
    GLuint buffer;
    BufferSpan span;
  };

  DriverContext& context_;
  const VertexBlocks& blocks_;
  bool known_ = false;
  std::optional<SlotMask> existing_;
  EnabledArrays enabled_;
  proto::VertexArrays arrays_;
  SlotMask pointed_ = 0;
  SlotMask disabled_ = 0;
  std::vector<Pinned> pinned_;
  std::vector<GLuint> copies_;
};

}  // namespace glrelay::render
