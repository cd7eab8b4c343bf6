// Scattered bytes of a larger array, as replies and mapped buffers carry them: a count, then each run's
// offset, length and bytes. What lies between the runs is left as it is.
#pragma once

#include "proto/wire/writer.h"

namespace glrelay::proto {

class RunWriter {
 public:
  explicit RunWriter(Writer& out) : out_(out) {
    out.put(uint32_t{0});
    count_at_ = out.size() - 4;
  }

  void add(uint64_t offset, Bytes bytes) {
    out_.put(offset, uint64_t{bytes.size()});
    out_.bytes(bytes);
    out_.patch(count_at_, ++count_);
  }

  bool empty() const { return count_ == 0; }

 private:
  Writer& out_;
  size_t count_at_;
  uint32_t count_ = 0;
};

// Calls use(offset, bytes) for each run, after checking that it lies within `capacity`.
template <class Use>
void read_runs(Reader& in, uint64_t capacity, Use use) {
  for (uint32_t left = in.count(16); left > 0; --left) {
    const auto offset = in.get<uint64_t>();
    const Bytes bytes = in.bytes(in.get<uint64_t>());
    if (offset > capacity || bytes.size() > capacity - offset) {
      throw ProtocolError("its data lies outside the array that it belongs to");
    }
    use(offset, bytes);
  }
}

// Adds the bytes of `now` that differ from `twin`, at `base` plus their position, and brings `twin` up to
// date. Equal stretches of up to `max_gap` bytes are sent along, which is only safe when the receiver's copy
// cannot have changed. `now` may be written by another thread meanwhile: what is sent is what `twin` holds.
void add_changes(RunWriter& out, Bytes now, std::byte* twin, uint64_t base, size_t max_gap);

}  // namespace glrelay::proto
