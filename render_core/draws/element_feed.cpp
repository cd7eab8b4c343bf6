#include "render_core/draws/element_feed.h"

#include "render_core/draws/draw_state.h"
#include "render_core/driver/client_address.h"
#include "render_core/driver/driver_context.h"

namespace glrelay::render {

void ElementFeed::prepare() {
  DrawArrays& arrays = draws_.arrays;
  const EnabledArrays enabled = arrays.enabled();
  prepared_ = true;
  fed_ = 0;
  vertices_ = 0;
  by_vertex_ = enabled.in_buffers != 0;
  restart_.reset();
  if (enabled.in_buffers == 0 && enabled.unbacked == 0) {
    vertices_ = uint64_t{proto::kMaxVertex} + 1;
    return;
  }
  // The driver would compare the restart index with the element that it is told, which is not the raw one.
  if (const proto::RestartState restart = read_restart(context_);
      restart.enabled != 0 && context_.has_state(GL_PRIMITIVE_RESTART_NV)) {
    restart_ = restart.index;
    gl.DisableClientState(GL_PRIMITIVE_RESTART_NV);
  }
  const proto::VertexRun one_instance{0, 1};
  const uint64_t vertices = arrays.vertices_in_buffers({&one_instance, 1});
  for_each_slot(enabled.unbacked, [&](uint32_t slot) {
    const proto::VertexArray& array = arrays.unbacked(slot);
    if (!is_poisoned(array.address)) return arrays.disable(slot);
    const uint64_t size = (by_vertex_ ? vertices * array.step() : 0) + array.element_bytes();
    if (memory_[slot].size() < size) memory_[slot] = os::Pages(size);
    arrays.point(slot, reinterpret_cast<uint64_t>(memory_[slot].data()));
    fed_ |= slot_bit(slot);
  });
  arrays.pin_instanced();
  vertices_ = vertices;
}

void ElementFeed::begin() {
  if (context_.has_begun || !context_.outside_begin_end()) return;
  context_.collect_error();
  try {
    prepare();
  } catch (const DrawRefused&) {
    vertices_ = 0;  // Only glArrayElement minds.
  } catch (const std::bad_alloc&) {
    vertices_ = 0;
  }
  context_.has_begun = true;
}

void ElementFeed::end() {
  context_.has_begun = false;
  if (!std::exchange(prepared_, false)) return;
  draws_.arrays.restore();
  if (restart_) gl.EnableClientState(GL_PRIMITIVE_RESTART_NV);
}

std::byte* ElementFeed::place(uint32_t slot, uint32_t element) const {
  return memory_[slot].data() + uint64_t{element} * draws_.arrays.unbacked(slot).step();
}

void ElementFeed::emit(const proto::Draw& element) {
  const auto index = static_cast<uint32_t>(element.first);
  if (index == restart_) return gl.PrimitiveRestartNV();
  if (element.first < 0) return context_.raise(GL_INVALID_VALUE);
  const uint32_t vertex = index + draws_.base;
  if (vertex >= vertices_) throw DrawRefused{};
  const DrawArrays& arrays = draws_.arrays;
  for_each_slot(fed_, [&](uint32_t slot) {
    const proto::ArrayInfo* info = arrays.data_for(element, slot);
    if (info == nullptr) return;
    const proto::VertexArray& array = arrays.unbacked(slot);
    const VertexBlock& block = draws_.blocks.at(info->block);
    const uint32_t source = array.divisor == 0 ? vertex : 0;
    if (!block.covers({source, source})) throw DrawRefused{};
    const uint64_t address = block.origin(context_.scratch) + uint64_t{source} * block.stride + info->offset;
    std::memcpy(place(slot, by_vertex_ ? source : 0), as_pointer(address), array.element_bytes());
  });
  gl.ArrayElement(by_vertex_ ? static_cast<GLint>(vertex) : 0);
}

void ElementFeed::feed(const proto::Draw& element) {
  if (context_.api() != Api::kCompatibility) throw DrawRefused{};
  if (context_.has_begun) return emit(element);
  // Outside glBegin and glEnd, or in a display list that is only being compiled.
  if (!context_.outside_begin_end()) return;
  prepare();
  emit(element);
}

}  // namespace glrelay::render
