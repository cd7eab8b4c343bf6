// One value of GL state, as the program's own calls have set it, and whether the driver is sure to have it too.
#pragma once

#include <cstdint>

namespace glrelay::client {

class Followed {
 public:
  uint32_t value() const { return value_; }
  bool is_certain() const { return certainty_ == kCertain; }
  // A call may have failed. The server has to be asked before the value is relied on.
  bool is_unsure() const { return certainty_ == kUnsure; }
  // The server has reported another value, which has not been taken.
  bool is_disputed() const { return certainty_ == kDisputed || is_denied(); }
  // That value was zero.
  bool is_denied() const { return certainty_ == kDenied; }

  // `is_sure`: the call is known to succeed.
  void set(uint32_t value, bool is_sure) {
    certainty_ = is_sure || (is_certain() && value == value_) ? kCertain : kUnsure;
    value_ = value;
  }
  void doubt() { certainty_ = kUnsure; }
  // `may_take`: the server is trusted, or its value reaches no memory that the program's own does not.
  void settle(uint32_t reported, bool may_take) {
    if (may_take) value_ = reported;
    certainty_ = reported == value_ ? kCertain : reported == 0 ? kDenied : kDisputed;
  }

 private:
  enum Certainty : uint8_t { kCertain, kUnsure, kDisputed, kDenied };

  uint32_t value_ = 0;
  Certainty certainty_ = kCertain;
};

}  // namespace glrelay::client
