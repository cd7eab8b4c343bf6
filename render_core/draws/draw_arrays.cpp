#include "render_core/draws/draw_arrays.h"

#include "proto/wire/vertex_block.h"
#include "render_core/driver/bound_buffer.h"
#include "render_core/driver/client_address.h"

namespace glrelay::render {

const EnabledArrays& DrawArrays::enabled() {
  if (known_) return enabled_;
  if (!existing_) existing_ = existing_slots(context_);
  enabled_ = read_enabled_arrays(*existing_);
  for_each_slot(enabled_.unbacked, [&](uint32_t slot) { arrays_[slot] = read_array(context_, slot); });
  known_ = true;
  return enabled_;
}

const proto::ArrayInfo* DrawArrays::data_for(const proto::Draw& draw, uint32_t slot) const {
  const proto::VertexArray& array = arrays_[slot];
  if (!is_poisoned(array.address)) return nullptr;
  for (const proto::ArrayInfo& info : draw.arrays) {
    if (proto::array_slot(info.name) != slot) continue;
    const VertexBlock& block = blocks_.at(info.block);
    if (info.type != array.type || info.size != array.size || block.stride != array.step() ||
        uint64_t{info.offset} + array.element_bytes() > block.width) {
      throw DrawRefused{};
    }
    return &info;
  }
  return nullptr;
}

uint64_t DrawArrays::vertices_in_buffers(std::span<const proto::VertexRun> instances) const {
  uint64_t vertices = uint64_t{proto::kMaxVertex} + 1;
  for_each_slot(enabled_.in_buffers, [&](uint32_t slot) {
    const proto::VertexArray array = read_array(context_, slot);
    const BufferSpan span = read_buffer_span(context_, slot, array);
    uint64_t size = 0;
    if (gl.IsBuffer(array.buffer) != GL_FALSE) {
      const BoundBuffer bound(GL_ARRAY_BUFFER, array.buffer);
      size = buffer_parameter(context_, GL_ARRAY_BUFFER, GL_BUFFER_SIZE);
    }
    const uint64_t first_end = span.offset + span.relative_offset + array.element_bytes();
    uint64_t elements = 0;
    if (span.offset < size && first_end <= size)
      elements = span.stride == 0 ? UINT64_MAX : (size - first_end) / span.stride + 1;
    if (array.divisor == 0) {
      vertices = std::min(vertices, elements);
    } else if (proto::instance_range(instances, array.divisor).max >= elements) {
      vertices = 0;
    }
  });
  return vertices;
}

GLuint DrawArrays::copy_to_buffer(const VertexBlock& block, uint64_t origin) {
  constexpr uint64_t kLargest = uint64_t{256} << 20;
  const uint64_t start = uint64_t{block.runs.front().first} * block.stride;
  const uint64_t end =
      proto::run_bytes(block.runs.back().first + block.runs.back().count, block.stride, block.width);
  if (end > kLargest) return 0;
  GLuint buffer = 0;
  gl.GenBuffers(1, &buffer);
  copies_.push_back(buffer);
  const BoundBuffer bound(GL_ARRAY_BUFFER, buffer);
  const bool is_filled = context_.quietly([&] {
    // Some drivers count only the elements whose whole stride is in the buffer.
    gl.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(end + block.stride), nullptr, GL_STREAM_DRAW);
    gl.BufferSubData(GL_ARRAY_BUFFER, static_cast<GLintptr>(start), static_cast<GLsizeiptr>(end - start),
                     as_pointer(origin + start));
  });
  return is_filled ? buffer : 0;
}

void DrawArrays::point(uint32_t slot, uint64_t address, GLuint buffer) {
  const BoundBuffer bound(GL_ARRAY_BUFFER, buffer);
  set_array_pointer(slot, arrays_[slot], as_pointer(address));
  pointed_ |= slot_bit(slot);
}

void DrawArrays::disable(uint32_t slot) {
  set_array_enabled(slot, false);
  disabled_ |= slot_bit(slot);
}

void DrawArrays::pin_instanced() {
  const SlotMask generic = ~(slot_bit(proto::kAttrib0) - 1);
  for_each_slot((pointed_ | enabled_.in_buffers) & generic, [&](uint32_t slot) {
    const proto::VertexArray array = read_array(context_, slot);
    if (array.divisor == 0) return;
    if (!context_.has_state(GL_MAX_VERTEX_ATTRIB_BINDINGS)) throw DrawRefused{};
    const BufferSpan span = read_buffer_span(context_, slot, array);
    // For a client array the offset is unused, and restoring its pointer restores its stride.
    gl.BindVertexBuffer(span.binding, array.buffer, array.buffer != 0 ? static_cast<GLintptr>(span.offset) : 0,
                        0);
    if (array.buffer != 0) pinned_.push_back({array.buffer, span});
  });
}

void DrawArrays::restore() {
  for (; !pinned_.empty(); pinned_.pop_back()) {
    const auto& [buffer, span] = pinned_.back();
    gl.BindVertexBuffer(span.binding, buffer, static_cast<GLintptr>(span.offset),
                        static_cast<GLsizei>(span.stride));
  }
  for_each_slot(std::exchange(disabled_, 0), [](uint32_t slot) { set_array_enabled(slot, true); });
  if (pointed_ == 0) return;
  const BoundBuffer unbound(GL_ARRAY_BUFFER, 0);
  for_each_slot(std::exchange(pointed_, 0), [&](uint32_t slot) {
    set_array_pointer(slot, arrays_[slot], as_pointer(arrays_[slot].address));
  });
  if (!copies_.empty()) gl.DeleteBuffers(static_cast<GLsizei>(copies_.size()), copies_.data());
  copies_.clear();
}

}  // namespace glrelay::render
