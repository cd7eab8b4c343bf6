// The smallest and largest of a list of indices, vectorized for the processor that it runs on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace glrelay::proto {

// Both ends belong to the range. It is empty when min > max.
struct IndexRange {
  uint32_t min = UINT32_MAX;
  uint32_t max = 0;

  bool empty() const { return min > max; }
  bool operator==(const IndexRange&) const = default;
};

// `indices` needs no alignment. `index_bytes` is 1, 2 or 4. The restart index is left out.
IndexRange index_range(const void* indices, size_t count, uint32_t index_bytes,
                       std::optional<uint32_t> restart);

}  // namespace glrelay::proto
