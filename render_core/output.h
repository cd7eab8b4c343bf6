// Where render_core's results go.
#pragma once

#include <string>
#include <vector>

#include "proto/frames/tile_codec.h"

namespace glrelay::render {

struct DebugMessage {
  uint32_t source;
  uint32_t type;
  uint32_t id;
  uint32_t severity;
  std::string text;
};

class Output {
 public:
  virtual ~Output() = default;
  virtual void reply(uint32_t context, proto::Bytes data, bool no_error,
                     const std::vector<DebugMessage>& debug) = 0;
  virtual void frame(uint32_t surface, uint32_t width, uint32_t height, const proto::Patch& patch,
                     bool swap) = 0;
};

}  // namespace glrelay::render
