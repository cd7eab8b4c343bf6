// How many values one of the program's arrays is known to have room for.
#pragma once

#include <cstdint>

namespace glrelay::client {

struct Room {
  int64_t values;
  // If it may well have more: why that cannot be known.
  const char* doubt = nullptr;
};

}  // namespace glrelay::client
