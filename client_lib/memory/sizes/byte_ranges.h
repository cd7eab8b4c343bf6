// A set of offsets, kept as ranges.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>

namespace glrelay::client {

class ByteRanges {
 public:
  void add(uint64_t start, uint64_t end) {
    auto next = ends_.upper_bound(end);
    while (next != ends_.begin() && std::prev(next)->second >= start) {
      start = std::min(start, std::prev(next)->first);
      end = std::max(end, std::prev(next)->second);
      ends_.erase(std::prev(next));
    }
    ends_[start] = end;
  }

  bool covers(uint64_t start, uint64_t end) const {
    const auto next = ends_.upper_bound(start);
    return next != ends_.begin() && std::prev(next)->second >= end;
  }

  // Calls use(start, end) for each part of the range that is in the set.
  template <class Use>
  void for_each_within(uint64_t start, uint64_t end, Use use) const {
    auto at = ends_.upper_bound(start);
    if (at != ends_.begin() && std::prev(at)->second > start) --at;
    for (; at != ends_.end() && at->first < end; ++at)
      use(std::max(start, at->first), std::min(end, at->second));
  }

  void clear() { ends_.clear(); }

 private:
  // The end of each range, by its start. No two touch.
  std::map<uint64_t, uint64_t> ends_;
};

}  // namespace glrelay::client
