// The one rule that turns a draw's indices into vertices: leave out the restart index, then add the base
// vertex and the MESAX base with 32-bit wrapping. The client uses it to decide what to read, and the server
// to decide what is safe to draw.
#pragma once

#include <span>
#include <vector>

#include "proto/vertices/index_range.h"

namespace glrelay::proto {

// A vertex above this is a negative sum.
inline constexpr uint32_t kMaxVertex = INT32_MAX;

// One list of a draw. Without `indices`, the list is 0, 1, 2 and so on.
struct IndexList {
  const void* indices;
  uint32_t count;
  uint32_t bias;
};

struct DrawIndices {
  std::span<const IndexList> lists;
  uint32_t index_bytes;
  std::optional<uint32_t> restart;
};

// Consecutive vertices, or instances. Part of the wire.
struct VertexRun {
  uint32_t first;
  uint32_t count;

  bool operator==(const VertexRun&) const = default;
};

IndexRange vertex_range(const DrawIndices& draw);

// The elements that these instances use of an array with a divisor.
IndexRange instance_range(std::span<const VertexRun> instances, uint32_t divisor);

// Finds the vertices that a draw uses. Keeps its memory between draws.
class VertexRunFinder {
 public:
  // `range` is the draw's vertex_range(), and must end at or below kMaxVertex. The runs are sorted, and
  // more than kMaxGap vertices apart: a shorter gap costs about as much to describe as to send.
  std::span<const VertexRun> find(const DrawIndices& draw, IndexRange range);

  static constexpr uint32_t kMaxGap = 2;

 private:
  void add(uint32_t first, uint32_t count);

  std::vector<VertexRun> runs_;
  std::vector<VertexRun> unsorted_;
  std::vector<uint8_t> used_;
};

}  // namespace glrelay::proto
