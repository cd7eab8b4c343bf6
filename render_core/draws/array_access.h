// Reads and sets one vertex array in the driver, by slot. The driver is the only record of this state that
// render_core trusts.
#pragma once

#include <bit>

#include "proto/vertices/vertex_arrays.h"

namespace glrelay::render {

class DriverContext;

// One bit for each slot.
using SlotMask = uint64_t;

template <class Visit>
void for_each_slot(SlotMask slots, Visit visit) {
  for (; slots != 0; slots &= slots - 1) visit(static_cast<uint32_t>(std::countr_zero(slots)));
}

constexpr SlotMask slot_bit(uint32_t slot) { return SlotMask{1} << slot; }

struct EnabledArrays {
  SlotMask in_buffers = 0;
  SlotMask unbacked = 0;  // No buffer is behind these. The driver must never draw from them as they are.
};

SlotMask existing_slots(const DriverContext& context);
EnabledArrays read_enabled_arrays(SlotMask existing);
// The address is as the driver has it: see client_address.h.
proto::VertexArray read_array(const DriverContext& context, uint32_t slot);
proto::RestartState read_restart(const DriverContext& context);

// Uses the buffer that is bound to GL_ARRAY_BUFFER.
void set_array_pointer(uint32_t slot, const proto::VertexArray& array, const void* pointer);
void set_array_enabled(uint32_t slot, bool enabled);

// Where an array in a buffer really lies, which glBindVertexBuffer can change behind its pointer's back.
struct BufferSpan {
  GLuint binding;
  uint64_t offset;
  uint64_t relative_offset;
  uint64_t stride;
};

BufferSpan read_buffer_span(const DriverContext& context, uint32_t slot, const proto::VertexArray& array);

}  // namespace glrelay::render
