#include "client_lib/memory/pointers/vertex_object.h"

#include <cstring>

namespace glrelay::client {
namespace {

void narrow(proto::VertexArray& own, proto::VertexArray reported) {
  const bool has_same_elements =
      own.buffer == 0 && own.element_bytes() == reported.element_bytes() && own.step() == reported.step();
  reported.enabled = own.enabled != 0 && reported.enabled != 0;
  reported.divisor = own.divisor;
  // Not even an offset is taken, since glGetPointerv hands it to the program, which may give it back.
  if (reported.address == 0 ||
      (reported.address == own.address && (reported.buffer != 0 || has_same_elements))) {
    own = reported;
  } else {
    own.enabled = reported.enabled;
    if (reported.buffer != 0) own.buffer = reported.buffer;
  }
}

void narrow(proto::ElementArray& own, const proto::ElementArray& reported) {
  const bool is_enabled = own.enabled != 0 && reported.enabled != 0;
  if (reported.address == 0 && reported.object == 0) own = reported;
  own.enabled = is_enabled;
}

}  // namespace

void VertexObject::settle(const proto::StateSnapshot& reported, bool is_trusted) {
  is_unsure = false;
  disputed = withheld = 0;
  const auto take = [&]<class Array>(uint32_t slot, Array& own, const Array& theirs, bool is_read) {
    is_trusted ? void(own = theirs) : narrow(own, theirs);
    if (std::memcmp(&own, &theirs, sizeof own) == 0) return;
    disputed |= bit(slot);
    if (is_read) withheld |= bit(slot);
  };
  for (uint32_t slot = 0; slot < arrays.size(); ++slot)
    take(slot, arrays[slot], reported.arrays[slot], reported.arrays[slot].in_client_memory());
  take(kElements, element_array, reported.element_array, reported.element_array.enabled != 0);
  element_buffer.settle(reported.buffers[proto::buffer_target_index(GL_ELEMENT_ARRAY_BUFFER)], is_trusted);
}

}  // namespace glrelay::client
