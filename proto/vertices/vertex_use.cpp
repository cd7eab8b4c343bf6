#include "proto/vertices/vertex_use.h"

#include <algorithm>
#include <cstring>

namespace glrelay::proto {
namespace {

template <class T, class Visit>
void for_each_vertex_as(IndexList list, std::optional<uint32_t> restart, Visit visit) {
  const uint64_t skipped = restart ? *restart : UINT64_MAX;
  for (size_t at = 0; at < list.count; ++at) {
    T index;
    std::memcpy(&index, static_cast<const std::byte*>(list.indices) + at * sizeof(T), sizeof(T));
    if (index != skipped) visit(index + list.bias);
  }
}

template <class Visit>
void for_each_vertex(const DrawIndices& draw, IndexList list, Visit visit) {
  if (draw.index_bytes == 1) return for_each_vertex_as<uint8_t>(list, draw.restart, visit);
  if (draw.index_bytes == 2) return for_each_vertex_as<uint16_t>(list, draw.restart, visit);
  for_each_vertex_as<uint32_t>(list, draw.restart, visit);
}

void widen(IndexRange& range, uint32_t min, uint32_t max) {
  range = {std::min(range.min, min), std::max(range.max, max)};
}

}  // namespace

IndexRange vertex_range(const DrawIndices& draw) {
  IndexRange range;
  for (const IndexList& list : draw.lists) {
    if (list.count == 0) continue;
    const IndexRange raw = list.indices != nullptr
                               ? index_range(list.indices, list.count, draw.index_bytes, draw.restart)
                               : IndexRange{0, list.count - 1};
    if (raw.empty()) continue;
    if (raw.min + list.bias <= raw.max + list.bias) {
      widen(range, raw.min + list.bias, raw.max + list.bias);
    } else if (list.indices == nullptr) {
      widen(range, 0, UINT32_MAX);
    } else {
      // Only some of the sums wrap, so the extremes can be anywhere in the list.
      for_each_vertex(draw, list, [&](uint32_t vertex) { widen(range, vertex, vertex); });
    }
  }
  return range;
}

IndexRange instance_range(std::span<const VertexRun> instances, uint32_t divisor) {
  IndexRange range;
  for (const VertexRun& run : instances) {
    if (run.count == 0) continue;
    const uint64_t last = uint64_t{run.first} + (run.count - 1) / divisor;
    widen(range, run.first, static_cast<uint32_t>(std::min<uint64_t>(last, UINT32_MAX)));
  }
  return range;
}

void VertexRunFinder::add(uint32_t first, uint32_t count) {
  if (runs_.empty() || first > runs_.back().first + runs_.back().count + kMaxGap) {
    runs_.push_back({first, count});
  } else {
    runs_.back().count = std::max(runs_.back().count, first + count - runs_.back().first);
  }
}

std::span<const VertexRun> VertexRunFinder::find(const DrawIndices& draw, IndexRange range) {
  runs_.clear();
  if (range.empty()) return runs_;
  uint64_t indices = 0;
  for (const IndexList& list : draw.lists) indices += list.indices != nullptr ? list.count : 0;

  // Marking a table costs time for the whole range, and sorting for each index. Take the cheaper.
  const size_t span = size_t{range.max} - range.min + 1;
  if (span <= 64 * indices) {
    used_.assign(span + 1, 0);
    uint8_t* used = used_.data();
    for (const IndexList& list : draw.lists) {
      // The bounds check holds even if another thread rewrites the indices meanwhile.
      for_each_vertex(draw, list, [=](uint32_t vertex) {
        if (vertex - range.min < span) used[vertex - range.min] = 1;
      });
    }
    const uint8_t* at = used;
    while ((at = static_cast<const uint8_t*>(std::memchr(at, 1, used + span - at))) != nullptr) {
      const auto* end = static_cast<const uint8_t*>(std::memchr(at, 0, used + span + 1 - at));
      add(range.min + static_cast<uint32_t>(at - used), static_cast<uint32_t>(end - at));
      at = end;
    }
    return runs_;
  }
  unsorted_.clear();
  for (const IndexList& list : draw.lists) {
    if (list.indices != nullptr) {
      for_each_vertex(draw, list, [&](uint32_t vertex) { unsorted_.push_back({vertex, 1}); });
    } else if (list.count > 0) {
      unsorted_.push_back({list.bias, list.count});
    }
  }
  std::sort(unsorted_.begin(), unsorted_.end(), [](VertexRun a, VertexRun b) { return a.first < b.first; });
  for (const VertexRun& run : unsorted_) add(run.first, run.count);
  return runs_;
}

}  // namespace glrelay::proto
