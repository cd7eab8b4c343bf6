// Owns a file descriptor.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <utility>

namespace glrelay::os {

class Descriptor {
 public:
  Descriptor() = default;
  // A negative number owns nothing.
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

  // False, with errno set, if not all could be written.
  bool write_all(const void* bytes, size_t size) const {
    for (size_t done = 0; done < size;) {
      const ssize_t written =
          TEMP_FAILURE_RETRY(write(number_, static_cast<const char*>(bytes) + done, size - done));
      if (written <= 0) return false;
      done += written;
    }
    return true;
  }

 private:
  int number_ = -1;
};

}  // namespace glrelay::os
