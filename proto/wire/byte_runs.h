// Scattered bytes of a larger array, as replies and mapped buffers carry them: a count, then each run's
// offset, length and bytes. What lies between the runs is left as it is.
#pragma once

#include "proto/wire/writer.h"

namespace glrelay::proto {

class RunWriter {
 public:
  // The bytes of an array that `is_lent` lie in shared memory, and do not travel.
  explicit RunWriter(Writer& out, bool is_lent = false) : out_(out), is_lent_(is_lent) {
    out.put(uint32_t{0});
    count_at_ = out.size() - 4;
  }

  void add(uint64_t offset, Bytes bytes) {
    out_.put(offset, uint64_t{bytes.size()});
    if (!is_lent_) out_.bytes(bytes);
    out_.patch(count_at_, ++count_);
  }

  bool empty() const { return count_ == 0; }

 private:
  Writer& out_;
  bool is_lent_;
  size_t count_at_;
  uint32_t count_ = 0;
};

// Calls use(offset, bytes) for each run, after checking that it lies within `capacity`. `lent` starts with the
// array, if that is in shared memory.
template <class Use>
void read_runs(Reader& in, uint64_t capacity, Use use, Bytes lent = {}) {
  for (uint32_t left = in.count(16); left > 0; --left) {
    const auto offset = in.get<uint64_t>();
    const auto size = in.get<uint64_t>();
    if (!lent.empty() && (offset > lent.size() || size > lent.size() - offset))
      throw ProtocolError("its data lies outside the shared memory");
    const Bytes bytes = lent.empty() ? in.bytes(size) : lent.subspan(offset, size);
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
