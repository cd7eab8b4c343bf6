// A vertex array object, as the program's own calls have set it up.
#pragma once

#include "client_lib/memory/pointers/followed.h"
#include "proto/wire/state_snapshot.h"

namespace glrelay::client {

struct VertexObject {
  // In the two sets below, this stands for the element array.
  static constexpr uint32_t kElements = proto::kSlotCount;
  static constexpr uint64_t bit(uint32_t slot) { return uint64_t{1} << slot; }

  // Takes the server's account of the arrays. Unless the server is trusted, an array can only leave the
  // program's memory by this: it can be disabled, lose its address, or move to a buffer.
  void settle(const proto::StateSnapshot& reported, bool is_trusted);
  // Before a change to an array, after which the old dispute would say nothing.
  void touch(uint32_t slot) { is_unsure = is_unsure || (disputed & bit(slot)) != 0; }
  bool is_withheld(uint32_t slot) const { return (withheld & bit(slot)) != 0; }

  proto::VertexArrays arrays;
  proto::ElementArray element_array;
  Followed element_buffer;
  // As with a Followed, but for all the arrays at once.
  bool is_unsure = false;
  uint64_t disputed = 0;
  // Those of the disputed arrays that the server would have a draw read from the program's memory.
  uint64_t withheld = 0;
};

}  // namespace glrelay::client
