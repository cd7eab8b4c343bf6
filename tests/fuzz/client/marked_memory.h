// A program's arrays, with what must not be touched all around them.
#pragma once

#include <cstring>
#include <vector>

#include "os/pages.h"
#include "proto/relay.pb.h"

namespace glrelay::fuzz {

class MarkedMemory {
 public:
  MarkedMemory() = default;
  MarkedMemory(const MarkedMemory&) = delete;
  MarkedMemory& operator=(const MarkedMemory&) = delete;
  // Aborts if a mark has been overwritten.
  ~MarkedMemory();

  // An array for GL to write, which ends at a page that cannot be touched.
  template <class T>
  T* output(int64_t count) {
    return reinterpret_cast<T*>(take(sizeof(T) * std::max<int64_t>(count, 0), true));
  }
  // An array of zeros for GL to read, with marks far beyond both of its ends.
  template <class T>
  T* input(size_t count) {
    return reinterpret_cast<T*>(take(sizeof(T) * count, false));
  }
  // The program has other uses for this part of an array from now on.
  static void mark(void* start, size_t size) { std::memset(start, kMark, size); }
  // Of marks that belong to no array.
  static uint64_t secret_address();

  static constexpr int kMark = 0xC5;

 private:
  struct Block {
    os::Pages pages;
    std::byte* array;
  };

  std::byte* take(size_t size, bool ends_at_guard);

  std::vector<Block> blocks_;
};

void abort_if_marked(const v1::ClientMessage& message);

}  // namespace glrelay::fuzz
