// What an EGL image is made from. The fields are those of CreateImage in relay.proto.
#pragma once

#include <cstdint>

namespace glrelay::proto {

struct ImageSource {
  uint32_t target;
  uint32_t name;
  uint32_t level;
  uint32_t layer;
};

}  // namespace glrelay::proto
