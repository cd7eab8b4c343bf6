// The frame codec: only the tiles that differ from the last frame, exact while they fit the link and as JPEG
// when they do not. A tile that was sent as JPEG is sent again, exactly, once it rests.
#pragma once

#include <functional>

#include "proto/frames/frame_codec.h"
#include "proto/frames/jpeg_atlas.h"

namespace glrelay::proto {

class TileEncoder final : public FrameEncoder {
 public:
  void encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit) override;
  bool is_exact() const override { return inexact_tiles_ == 0; }
  void refine(uint64_t budget, const Emit& emit) override;

 private:
  void select_resting(uint8_t frames, uint64_t budget);
  // Sends the selected tiles that are not opaque exactly, and leaves the others selected.
  uint64_t send_translucent(const Emit& emit);
  void collect_rectangles();
  // The share of their size that LZ4 leaves of the selected tiles, judged from a few of them.
  double sample_ratio(size_t count);
  Bytes gather(std::span<const Rectangle> rectangles);
  Bytes compress(Bytes raw);
  // Sends the selected tiles, and returns the bytes that took.
  uint64_t send(PatchFormat codec, bool ends_frame, const Emit& emit);
  void adapt_quality(uint64_t used, uint64_t budget);

  SharedPicture last_;
  // For each tile: whether it is to be sent; and for one that is not exact, 1 plus the frames it has rested.
  std::vector<uint8_t> selected_;
  std::vector<uint8_t> rested_;
  size_t inexact_tiles_ = 0;
  std::vector<Rectangle> rectangles_;
  uint64_t selected_bytes_ = 0;
  std::vector<uint32_t> gathered_;
  std::vector<char> compressed_;
  JpegAtlas atlas_;
  int quality_ = 85;
};

class TileDecoder final : public FrameDecoder {
 public:
  void apply(const Patch& patch, MutableImageView image) override;

 private:
  std::vector<char> pixels_;
  JpegAtlas atlas_;
};

}  // namespace glrelay::proto
