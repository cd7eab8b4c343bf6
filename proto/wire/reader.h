// The one checked cursor through which bytes from a peer are read.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <utility>

namespace glrelay::proto {

using Bytes = std::span<const std::byte>;

inline Bytes as_bytes(std::string_view text) { return std::as_bytes(std::span(text)); }
inline std::string_view as_text(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// The peer broke the protocol. This ends the session.
class ProtocolError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A value sits at a multiple of its own size, up to 4 bytes.
template <class T>
inline constexpr size_t kWireAlignment = std::min<size_t>(alignof(T), 4);

constexpr size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

class Reader {
 public:
  explicit Reader(Bytes bytes) : bytes_(bytes) {}

  template <class T>
  T get() {
    static_assert(std::is_trivially_copyable_v<T>);
    T value;
    std::memcpy(&value, take(sizeof(T), kWireAlignment<T>).data(), sizeof(T));
    return value;
  }

  // `size` bytes, from the next multiple of 4.
  Bytes bytes(uint64_t size) { return take(size, 4); }

  // A 32-bit length, and that many bytes.
  std::string_view text() { return as_text(bytes(get<uint32_t>())); }

  // A 32-bit count of items of at least `item_size` bytes, which must all fit in what is left.
  uint32_t count(size_t item_size) { return fitting(get<uint32_t>(), item_size); }
  // The same for a count that has been read already.
  uint32_t fitting(uint32_t items, size_t item_size) const {
    if (items > left() / item_size) cut_short();
    return items;
  }

  size_t left() const { return bytes_.size() - at_; }

  // Only padding may remain.
  void expect_end() const {
    if (round_up(at_, 4) < bytes_.size()) throw ProtocolError("it is longer than its parameters");
  }

 private:
  Bytes take(uint64_t size, size_t alignment) {
    const size_t start = round_up(at_, alignment);
    if (start > bytes_.size() || size > bytes_.size() - start) [[unlikely]] {
      cut_short();
    }
    at_ = start + size;
    return bytes_.subspan(start, size);
  }

  [[noreturn]] static void cut_short() { throw ProtocolError("it is shorter than its parameters"); }

  Bytes bytes_;
  size_t at_ = 0;
};

}  // namespace glrelay::proto
