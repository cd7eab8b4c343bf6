// What the driver has passed to a debug callback.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::proto {

struct DebugMessage {
  uint32_t source;
  uint32_t type;
  uint32_t id;
  uint32_t severity;
  std::string text;
};

}  // namespace glrelay::proto
