// What is kept of a buffer that is too large to copy: for each stretch that the program has written, the least
// and the greatest index that it holds, by each of the three types.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "proto/vertices/index_range.h"
#include "proto/wire/reader.h"

namespace glrelay::client {

class IndexBounds {
 public:
  void write(uint64_t offset, proto::Bytes bytes);
  // Nothing is known of this part from now on.
  void forget(uint64_t offset, uint64_t size);
  // Whether these are known to fit what is there. What has never been written can be anything.
  bool allows(uint64_t offset, proto::Bytes bytes) const;
  // It may take in their neighbours in a stretch. Nothing if some are not known.
  std::optional<proto::IndexRange> of(uint64_t offset, uint64_t count, uint32_t index_bytes,
                                      std::optional<uint32_t> restart) const;

 private:
  struct Stretch {
    uint64_t end;
    // Without the index that has all bits set, which usually restarts a primitive. Nothing for a type whose
    // indices straddle the stretch's edge.
    std::array<std::optional<proto::IndexRange>, 3> ranges;
    std::array<bool, 3> has_all_ones = {};
  };

  static Stretch measure(uint64_t offset, proto::Bytes bytes);
  std::map<uint64_t, Stretch>::const_iterator first_after(uint64_t offset) const;
  void cut_at(uint64_t offset);

  // By where each starts.
  std::map<uint64_t, Stretch> stretches_;
};

}  // namespace glrelay::client
