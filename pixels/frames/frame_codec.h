// A frame as it travels, and what its receiver may ask of the encoder.
#pragma once

#include <span>

#include "pixels/frames/tiles.h"
#include "proto/protocol.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

// The values of relay.proto's Codec.
enum class PatchFormat { kRaw = 0, kLz4 = 1, kJpeg = 2, kZstd = 3, kVideo = 4, kDeltas = 6, kNibbles = 7 };

// One message's worth of a frame.
struct Patch {
  std::span<const Rectangle> rectangles;
  PatchFormat format = PatchFormat::kRaw;
  proto::Bytes pixels = {};
  bool more = false;
  // Unless it is 1, the rectangles are of the small picture, from which these of the frame are then enlarged.
  uint32_t scale = 1;
  std::span<const Rectangle> enlarged = {};
};

struct CodecPolicy {
  // The bytes that a frame should take. Zero keeps every frame exact.
  uint64_t budget = 0;
  // What the link has lately left unused. A frame may take this too, if that keeps it exact.
  uint64_t spare = 0;
  bool always_jpeg = false;
  bool always_video = false;
  // Copying is faster than compressing, except for very plain pictures.
  bool fast_link = false;
  bool keeps_alpha = false;
  // The receiver has the feature "video", and so also decodes zstd.
  bool knows_video = false;
  // It has that feature, but its library for H.264 does not start.
  bool lacks_decoder = false;
  // It has the feature "deltas", and so also decodes nibbles.
  bool knows_deltas = false;
  // The receiver has the feature "scale", and has taken this many seconds to unpack the last lossy frame.
  bool may_scale = false;
  double unpacking_time = 0;
  // Of what is sent with loss.
  uint32_t scale = 1;
};

// Throws ProtocolError unless each has some width, and lies inside an image of this size. Returns their pixels.
inline uint64_t check_inside(std::span<const Rectangle> rectangles, uint32_t width, uint32_t height) {
  uint64_t pixels = 0;
  for (const Rectangle& area : rectangles) {
    if (uint64_t{area.x} + area.width > width || uint64_t{area.y} + area.height > height || area.width == 0)
      throw proto::ProtocolError("a frame's rectangle lies outside the frame");
    pixels += uint64_t{area.width} * area.height;
  }
  return pixels;
}

// The same, and each also has to be a row of tiles, and together they are no more than the image.
inline void check_rows(std::span<const Rectangle> rectangles, uint32_t width, uint32_t height) {
  if (check_inside(rectangles, width, height) > uint64_t{width} * height)
    throw proto::ProtocolError("a frame's rectangles overlap");
  for (const Rectangle& area : rectangles) {
    if (area.x % kTileSide != 0 || area.y % kTileSide != 0 || area.height == 0 || area.height > kTileSide)
      throw proto::ProtocolError("a frame's rectangle is no row of tiles");
  }
}

}  // namespace glrelay::pixels
