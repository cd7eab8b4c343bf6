// Zeroed address space that costs memory only where it is written, with an inaccessible page behind it.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>

namespace glrelay::proto {

class Pages {
 public:
  Pages() = default;

  // Throws std::bad_alloc.
  explicit Pages(size_t size) : size_(size) {
    constexpr size_t kGuard = 65536;  // A whole number of pages on every architecture.
    if (size > (size_t{1} << 46)) throw std::bad_alloc();
    const size_t usable = (size + kGuard - 1) / kGuard * kGuard;
    void* start = mmap(nullptr, usable + kGuard, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) throw std::bad_alloc();
    start_ = {static_cast<std::byte*>(start), Unmap{usable + kGuard}};
    if (mprotect(start, usable, PROT_READ | PROT_WRITE) != 0) throw std::bad_alloc();
  }

  std::byte* data() const { return start_.get(); }
  size_t size() const { return start_ ? size_ : 0; }

 private:
  struct Unmap {
    size_t length;
    void operator()(std::byte* start) const { munmap(start, length); }
  };
  std::unique_ptr<std::byte, Unmap> start_{nullptr, Unmap{0}};
  size_t size_ = 0;
};

}  // namespace glrelay::proto
