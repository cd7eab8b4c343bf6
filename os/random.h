// Numbers that nobody can guess, and that no other process picks.
#pragma once

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <string>
#include <system_error>

namespace glrelay::os {

// Never zero. Throws std::system_error.
inline uint64_t random_number() {
  uint64_t number = 0;
  while (number == 0) {
    if (getentropy(&number, sizeof number) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot get random bytes");
  }
  return number;
}

// Always 16 digits.
inline std::string hex(uint64_t number) {
  std::array<char, 17> text{};
  std::snprintf(text.data(), text.size(), "%016" PRIx64, number);
  return text.data();
}

// 32 digits.
inline std::string random_key() { return hex(random_number()) + hex(random_number()); }

}  // namespace glrelay::os
