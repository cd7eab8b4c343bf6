// Zeroed address space that costs memory only where it is written, with an inaccessible page behind it.
#pragma once

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>

namespace glrelay::os {

class Pages {
 public:
  Pages() = default;

  // Throws std::bad_alloc.
  explicit Pages(size_t size) {
    if (size > (size_t{1} << 46)) throw std::bad_alloc();
    void* start =
        mmap(nullptr, usable(size) + kGuard, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) throw std::bad_alloc();
    start_ = {static_cast<std::byte*>(start), Unmap{size}};
    if (mprotect(start, usable(size), PROT_READ | PROT_WRITE) != 0) throw std::bad_alloc();
    ASAN_POISON_MEMORY_REGION(data() + size, usable(size) - size);
  }

  std::byte* data() const { return start_.get(); }
  size_t size() const { return start_ ? start_.get_deleter().size : 0; }

 private:
  static constexpr size_t kGuard = 65536;  // A whole number of pages on every architecture.
  static size_t usable(size_t size) { return (size + kGuard - 1) / kGuard * kGuard; }

  struct Unmap {
    size_t size;
    void operator()(std::byte* start) const {
      ASAN_UNPOISON_MEMORY_REGION(start + size, usable(size) - size);
      munmap(start, usable(size) + kGuard);
    }
  };
  std::unique_ptr<std::byte, Unmap> start_{nullptr, Unmap{0}};
};

}  // namespace glrelay::os
