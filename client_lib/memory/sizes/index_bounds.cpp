#include "client_lib/memory/sizes/index_bounds.h"

#include <algorithm>
#include <bit>

namespace glrelay::client {
namespace {

// A stretch also ends where a write does.
constexpr uint64_t kStretchBytes = 4096;

uint32_t all_ones(uint32_t index_bytes) { return UINT32_MAX >> (32 - 8 * index_bytes); }

}  // namespace

IndexBounds::Stretch IndexBounds::measure(uint64_t offset, proto::Bytes bytes) {
  Stretch stretch{offset + bytes.size(), {}};
  for (uint32_t type = 0, size = 1; size <= 4 && (offset | bytes.size()) % size == 0; ++type, size *= 2) {
    const size_t count = bytes.size() / size;
    const proto::IndexRange range = proto::index_range(bytes.data(), count, size, std::nullopt);
    stretch.has_all_ones.at(type) = range.max == all_ones(size);
    stretch.ranges.at(type) =
        range.max == all_ones(size) ? proto::index_range(bytes.data(), count, size, range.max) : range;
  }
  return stretch;
}

std::map<uint64_t, IndexBounds::Stretch>::const_iterator IndexBounds::first_after(uint64_t offset) const {
  const auto next = stretches_.upper_bound(offset);
  return next != stretches_.begin() && std::prev(next)->second.end > offset ? std::prev(next) : next;
}

// Each part keeps the bounds of the whole.
void IndexBounds::cut_at(uint64_t offset) {
  const auto found = first_after(offset);
  if (found == stretches_.end() || found->first >= offset) return;
  stretches_[offset] = found->second;
  stretches_[found->first].end = offset;
}

void IndexBounds::forget(uint64_t offset, uint64_t size) {
  if (size == 0) return;
  cut_at(offset);
  cut_at(offset + size);
  stretches_.erase(stretches_.lower_bound(offset), stretches_.lower_bound(offset + size));
  stretches_[offset] = {offset + size, {}};
}

void IndexBounds::write(uint64_t offset, proto::Bytes bytes) {
  forget(offset, bytes.size());
  while (!bytes.empty()) {
    const uint64_t size = std::min<uint64_t>(bytes.size(), kStretchBytes - offset % kStretchBytes);
    // What follows the last whole index of the widest type stands alone.
    const uint64_t whole = size > 4 && offset % 4 == 0 ? size / 4 * 4 : size;
    stretches_[offset] = measure(offset, bytes.first(whole));
    offset += whole;
    bytes = bytes.subspan(whole);
  }
}

bool IndexBounds::allows(uint64_t offset, proto::Bytes bytes) const {
  const uint64_t end = offset + bytes.size();
  for (auto at = first_after(offset); at != stretches_.end() && at->first < end; ++at) {
    if (!at->second.ranges[0]) return false;
    const uint64_t start = std::max(at->first, offset);
    const Stretch shown = measure(start, bytes.subspan(start - offset, std::min(at->second.end, end) - start));
    for (size_t type = 0; type < shown.ranges.size(); ++type) {
      const auto& known = at->second.ranges.at(type);
      const auto& found = shown.ranges.at(type);
      if (!known || !found) continue;
      if (shown.has_all_ones.at(type) > at->second.has_all_ones.at(type) ||
          (!found->empty() && (found->min < known->min || found->max > known->max)))
        return false;
    }
  }
  return true;
}

std::optional<proto::IndexRange> IndexBounds::of(uint64_t offset, uint64_t count, uint32_t index_bytes,
                                                 std::optional<uint32_t> restart) const {
  if (offset % index_bytes != 0) return std::nullopt;
  proto::IndexRange all;
  const auto add = [&](proto::IndexRange range) {
    all = {std::min(all.min, range.min), std::max(all.max, range.max)};
  };
  const uint64_t end = offset + count * index_bytes;
  for (auto at = first_after(offset); at != stretches_.end() && at->first < end; offset = at++->second.end) {
    const auto& range = at->second.ranges.at(std::countr_zero(index_bytes));
    if (!range) return std::nullopt;
    if (at->first > offset) add({0, 0});
    add(*range);
    if (const uint32_t last = all_ones(index_bytes);
        at->second.has_all_ones.at(std::countr_zero(index_bytes)) && restart != last)
      add({last, last});
  }
  // What has never been written counts as zeros.
  if (offset < end) add({0, 0});
  return all;
}

}  // namespace glrelay::client
