// Memory that lasts for one command. It holds only this client's earlier data, or zeros.
#pragma once

#include <vector>

#include "proto/pages.h"
#include "proto/wire/reader.h"

namespace glrelay::render {

class Scratch {
 public:
  // There is some slack behind the bytes, for drivers that fetch whole vectors. Throws std::bad_alloc.
  std::byte* take(uint64_t size) {
    if (size > kArenaBytes - kSlack - used_ || used_ > kArenaBytes - kSlack) return take_zeros(size);
    std::byte* start = arena_.data() + used_;
    used_ += proto::round_up(size + kSlack, 64);
    return start;
  }

  std::byte* take_zeros(uint64_t size) {
    if (size > UINT64_MAX - kSlack) throw std::bad_alloc();
    return large_.emplace_back(size + kSlack).data();
  }

  void reset() {
    used_ = 0;
    large_.clear();
  }

  static constexpr size_t kSlack = 256;

 private:
  static constexpr size_t kArenaBytes = size_t{48} << 20;

  proto::Pages arena_{kArenaBytes};
  size_t used_ = 0;
  std::vector<proto::Pages> large_;
};

}  // namespace glrelay::render
