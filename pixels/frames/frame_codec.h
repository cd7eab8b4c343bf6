// A frame as it travels, and what its receiver may ask of the encoder.
#pragma once

#include <span>

#include "pixels/frames/tiles.h"
#include "proto/protocol.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

// The values of relay.proto's Codec.
enum class PatchFormat { kRaw = 0, kLz4 = 1, kJpeg = 2, kZstd = 3, kVideo = 4, kRuns = 5 };

// One message's worth of a frame.
struct Patch {
  std::span<const Rectangle> rectangles;
  PatchFormat format = PatchFormat::kRaw;
  proto::Bytes pixels;
  bool more = false;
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
  // The receiver has the feature "video", and so also decodes zstd and runs.
  bool knows_video = false;
};

// The first of some rows of tiles, as many as make up one patch.
inline std::span<const Rectangle> first_piece(std::span<const Rectangle> rectangles) {
  size_t count = 0;
  for (uint64_t bytes = 0; count < rectangles.size() && bytes < proto::kChunkBytes; ++count)
    bytes += uint64_t{4} * kTilePixels * tiles_in(rectangles[count].width);
  return rectangles.first(count);
}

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

}  // namespace glrelay::pixels
