// Between a Frame message and its patch, and between a Reply and its packed array.
#pragma once

#include <vector>

#include "pixels/frames/array_codec.h"
#include "pixels/frames/frame_codec.h"
#include "pixels/frames/scaling.h"
#include "proto/protocol.h"
#include "proto/relay.pb.h"

namespace glrelay::pixels {

inline void write_rectangles(std::span<const Rectangle> rectangles, std::vector<uint32_t>& numbers) {
  numbers.clear();
  for (const Rectangle& area : rectangles)
    numbers.insert(numbers.end(), {area.x, area.y, area.width, area.height});
}

// All of the patch but its pixels.
inline void describe_patch(const Patch& patch, v1::Frame& frame) {
  write_rectangles(patch.rectangles, *frame.mutable_rectangles());
  write_rectangles(patch.enlarged, *frame.mutable_enlarged());
  frame.set_codec(static_cast<v1::Codec>(patch.format));
  frame.set_more(patch.more);
  frame.set_scale(patch.scale != 1 ? patch.scale : 0);
}

// The patch points into both arguments. Throws ProtocolError.
inline Patch read_patch(const v1::Frame& frame, std::vector<Rectangle>& rectangles) {
  const bool is_scaled = frame.scale() == 2 || frame.scale() == kLargestScale;
  if (frame.rectangles_size() % 4 != 0 || frame.enlarged_size() % 4 != 0 || frame.width() == 0 ||
      frame.height() == 0 || std::max(frame.width(), frame.height()) > proto::kMaxSurfaceSize ||
      (!is_scaled && (frame.scale() != 0 || frame.enlarged_size() != 0))) {
    throw proto::ProtocolError("a frame has an impossible shape");
  }
  rectangles.clear();
  for (const std::vector<uint32_t>* list : {&frame.rectangles(), &frame.enlarged()}) {
    for (auto at = list->begin(); at != list->end(); at += 4)
      rectangles.push_back({at[0], at[1], at[2], at[3]});
  }
  const size_t listed = frame.rectangles_size() / 4;
  return {std::span(rectangles).first(listed), static_cast<PatchFormat>(frame.codec()),
          proto::as_bytes(frame.pixels()),     frame.more(),
          is_scaled ? frame.scale() : 1,       std::span(rectangles).subspan(listed)};
}

// All of the array but its bytes.
inline void describe_array(const PackedArray& array, v1::Reply& reply) {
  reply.set_packing(static_cast<v1::Packing>(array.packing));
  reply.set_size(array.size);
  reply.set_word(array.shape.word);
  reply.set_left(array.shape.left);
  reply.set_above(array.shape.above);
}

inline PackedArray read_array(const v1::Reply& reply) {
  return {static_cast<ArrayPacking>(reply.packing()),
          {reply.word(), reply.left(), reply.above()},
          reply.size(),
          proto::as_bytes(reply.data())};
}

}  // namespace glrelay::pixels
