// Between a Frame message and its patch.
#pragma once

#include <vector>

#include "pixels/frames/frame_codec.h"
#include "proto/protocol.h"
#include "proto/relay.pb.h"

namespace glrelay::pixels {

inline void write_rectangles(std::span<const Rectangle> rectangles, v1::Frame& frame) {
  frame.mutable_rectangles()->clear();
  for (const Rectangle& area : rectangles) {
    for (const uint32_t number : {area.x, area.y, area.width, area.height}) frame.add_rectangles(number);
  }
}

// The patch points into both arguments. Throws ProtocolError.
inline Patch read_patch(const v1::Frame& frame, std::vector<Rectangle>& rectangles) {
  if (frame.rectangles_size() % 4 != 0 || frame.width() == 0 || frame.height() == 0 ||
      std::max(frame.width(), frame.height()) > proto::kMaxSurfaceSize) {
    throw proto::ProtocolError("a frame has an impossible shape");
  }
  rectangles.clear();
  for (int i = 0; i < frame.rectangles_size(); i += 4) {
    rectangles.push_back(
        {frame.rectangles(i), frame.rectangles(i + 1), frame.rectangles(i + 2), frame.rectangles(i + 3)});
  }
  return {rectangles, static_cast<PatchFormat>(frame.codec()), proto::as_bytes(frame.pixels()), frame.more()};
}

}  // namespace glrelay::pixels
