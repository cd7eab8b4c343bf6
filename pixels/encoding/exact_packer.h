// Gathers parts of a picture, and compresses them without loss.
#pragma once

#include <memory>
#include <vector>

#include "pixels/encoding/frame_source.h"
#include "pixels/frames/frame_codec.h"

namespace glrelay::pixels {

class ExactPacker {
 public:
  // It is raw if compressing would save nothing. Its pixels last until the next call.
  Patch pack(ImageView image, std::span<const Rectangle> band, PatchFormat format);
  // The share of their size that LZ4 leaves of the rectangles, judged from a part of two rows each of `count`
  // of them.
  double sample_ratio(FrameSource& frame, std::span<const Rectangle> rectangles, size_t count);

 private:
  proto::Bytes gather(ImageView image, std::span<const Rectangle> rectangles);
  // Empty if the result would be no smaller.
  proto::Bytes compress(proto::Bytes raw, PatchFormat format);

  std::vector<uint32_t> gathered_;
  std::vector<uint8_t> deltas_;
  std::vector<char> compressed_;
  std::shared_ptr<void> zstd_;
};

}  // namespace glrelay::pixels
