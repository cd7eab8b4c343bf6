// Builds the parameters of a command or a reply, in the layout that Reader reads.
#pragma once

#include <string>

#include "proto/wire/reader.h"

namespace glrelay::proto {

class Writer {
 public:
  template <class... T>
  void put(const T&... values) {
    static_assert((std::is_trivially_copyable_v<T> && ...));
    (append(&values, sizeof(T), kWireAlignment<T>), ...);
  }

  // Starts at the next multiple of 4.
  void bytes(Bytes bytes) { append(bytes.data(), bytes.size(), 4); }
  // Continues what bytes() began.
  void more_bytes(Bytes bytes) { append(bytes.data(), bytes.size(), 1); }
  // Its length, and its bytes.
  void text(std::string_view text) {
    put(static_cast<uint32_t>(text.size()));
    bytes(as_bytes(text));
  }
  void pad() { append("", 0, 4); }

  // Replaces a value that was put at `offset` before it was known.
  void patch(size_t offset, uint32_t value) { std::memcpy(data_.data() + offset, &value, sizeof value); }

  Bytes view() const { return as_bytes(data_); }
  size_t size() const { return data_.size(); }

  // Keeps the memory for the next use, unless an unusually large transfer grew it.
  void clear() {
    data_.clear();
    if (data_.capacity() > (size_t{32} << 20)) data_.shrink_to_fit();
  }

 private:
  void append(const void* from, size_t size, size_t alignment) {
    if (data_.size() % alignment != 0) data_.resize(round_up(data_.size(), alignment));
    data_.append(static_cast<const char*>(from), size);
  }

  std::string data_;
};

}  // namespace glrelay::proto
