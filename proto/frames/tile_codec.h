// The frame codec: only the tiles that differ from the last frame, exact while they fit the link and as JPEG
// when they do not. A tile that was sent as JPEG is sent again, exactly, once it rests.
#pragma once

#include <functional>

#include "proto/frames/jpeg_atlas.h"
#include "proto/frames/picture.h"

namespace glrelay::proto {

// The values of relay.proto's Codec.
enum class Codec { kRaw = 0, kLz4 = 1, kJpeg = 2 };

// One message's worth of a frame.
struct Patch {
  std::span<const Rectangle> rectangles;
  Codec codec = Codec::kRaw;
  Bytes pixels;
  bool more = false;
};

// What the receiver has asked for.
struct CodecPolicy {
  // The bytes that a frame should take. Zero keeps every frame exact.
  uint64_t budget = 0;
  bool always_jpeg = false;
  // Copying is faster than compressing, except for very plain pictures.
  bool fast_link = false;
};

class TileEncoder {
 public:
  using Emit = std::function<void(const Patch&)>;

  // Emits at least one patch. After a change of size, the frame is compared with zeros.
  void encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit);

  bool is_exact() const { return inexact_tiles_ == 0; }
  // Sends about `budget` bytes of the tiles that are not exact yet, as a frame of its own.
  void refine(uint64_t budget, const Emit& emit);

  // Null before the first.
  const SharedPicture& last_frame() const { return last_; }

 private:
  void select_resting(uint8_t frames, uint64_t budget);
  void collect_rectangles();
  // The share of their size that LZ4 leaves of the selected tiles, judged from a few of them.
  double sample_ratio(size_t count);
  Bytes gather(std::span<const Rectangle> rectangles);
  Bytes compress(Bytes raw);
  // Sends the selected tiles, and returns the bytes that took.
  uint64_t send(Codec codec, bool ends_frame, const Emit& emit);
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

class TileDecoder {
 public:
  // Throws ProtocolError, before it writes anything, if the patch does not fit the image.
  void apply(const Patch& patch, MutableImageView image);

 private:
  std::vector<char> pixels_;
  JpegAtlas atlas_;
};

}  // namespace glrelay::proto
