// A fingerprint of a piece of GL state, or of a call together with all the state that it depends on.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

#include "proto/content_hash.h"

namespace glrelay::client {

// Two things with the same signature are the same to the driver, in this process or another. The default one
// stands for state that has never been set.
class Signature {
 public:
  Signature() = default;
  explicit Signature(uint64_t bits) : bits_(bits) {}
  // For state that is not known: it equals no other signature.
  static Signature unique();

  template <class... T>
  static Signature of(const T&... values) {
    Signature signature;
    signature.add(values...);
    return signature;
  }

  template <class... T>
  void add(const T&... values) {
    (add_one(values), ...);
  }

  template <class T>
  void add_array(const T* items, int64_t count) {
    if constexpr (std::is_void_v<T>) {
      add_array(static_cast<const char*>(items), count);
    } else {
      add(items != nullptr, count);
      if (items != nullptr && count > 0) add(proto::content_hash(items, count * sizeof(T)).low);
    }
  }

  // A negative length means that the text ends with a zero.
  void add_text(const char* text, int64_t length) {
    add_array(text, length < 0 && text != nullptr ? static_cast<int64_t>(std::strlen(text)) : length);
  }

  // Adds or removes a member of a set, in any order.
  void toggle(Signature member) {
    bits_ = (bits_ ^ (member.bits_ & ~kTransient)) | (member.bits_ & kTransient);
  }

  // It means nothing to another process, so what it is the key of is not worth saving.
  bool is_transient() const { return (bits_ & kTransient) != 0; }
  void make_transient() { bits_ |= kTransient; }
  bool is_default() const { return bits_ == 0; }
  uint64_t bits() const { return bits_; }
  bool operator==(const Signature&) const = default;

 private:
  static constexpr uint64_t kTransient = 1;

  void mix(uint64_t value) {
    uint64_t mixed = std::rotl(bits_ & ~kTransient, 25) + 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 ^ value;
    mixed = (mixed ^ mixed >> 32) * 0x94D049BB133111EB;
    mixed = (mixed ^ mixed >> 29) * 0xD6E8FEB86659FD93;
    bits_ = ((mixed ^ mixed >> 32) & ~kTransient) | (bits_ & kTransient);
  }

  template <class T>
  void add_one(const T& value) {
    if constexpr (std::is_same_v<T, Signature>) {
      mix(value.bits_);
      bits_ |= value.bits_ & kTransient;
    } else if constexpr (std::is_floating_point_v<T>) {
      mix(std::bit_cast<uint64_t>(static_cast<double>(value)));
    } else {
      mix(static_cast<uint64_t>(value));
    }
  }

  uint64_t bits_ = 0;
};

inline Signature Signature::unique() {
  static std::atomic<uint64_t> count = 0;
  Signature signature = of(uint64_t{0x756E69717565}, ++count);
  signature.make_transient();
  return signature;
}

}  // namespace glrelay::client
