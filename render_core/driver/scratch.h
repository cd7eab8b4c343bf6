// Memory that lasts for one command. It holds only this client's earlier data, or zeros.
#pragma once

#include <vector>

#include "os/pages.h"
#include "proto/wire/reader.h"

namespace glrelay::render {

class Scratch {
 public:
  explicit Scratch(uint64_t limit) : limit_(limit) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { reset(); }

  // What the client may have in all. Address space that stays unwritten does not count.
  uint64_t limit() const { return limit_; }

  // There is some slack behind the bytes, for drivers that fetch whole vectors. Throws std::bad_alloc.
  std::byte* take(uint64_t size) {
    if (size > kArenaBytes || used_ + size + kSlack + 2 * kGap > kArenaBytes) return take_zeros(size);
    std::byte* start = arena_.data() + used_;
    const size_t taken = proto::round_up(size + kSlack + kGap, kGap);
    ASAN_POISON_MEMORY_REGION(start + size + kSlack, taken - size - kSlack);
    used_ += taken;
    return start;
  }

  std::byte* take_zeros(uint64_t size) {
    if (size > UINT64_MAX - kSlack) throw std::bad_alloc();
    return large_.emplace_back(size + kSlack).data();
  }

  void reset() {
    ASAN_UNPOISON_MEMORY_REGION(arena_.data(), used_);
    used_ = 0;
    large_.clear();
  }

  static constexpr size_t kSlack = 256;

 private:
  static constexpr size_t kArenaBytes = size_t{48} << 20;

  // Between two takings, so that AddressSanitizer sees an overrun.
  static constexpr size_t kGap = 64;

  uint64_t limit_;
  os::Pages arena_{kArenaBytes};
  size_t used_ = 0;
  std::vector<os::Pages> large_;
};

}  // namespace glrelay::render
