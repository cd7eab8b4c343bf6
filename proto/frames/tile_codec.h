// The frame codec: only the tiles that differ from the last frame sent, compressed with LZ4.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "proto/frames/image.h"
#include "proto/wire/reader.h"

namespace glrelay::proto {

// The values of relay.proto's Codec.
enum class Codec { kRaw = 0, kLz4 = 1 };

// One message's worth of a frame.
struct Patch {
  std::span<const Rectangle> rectangles;
  Codec codec = Codec::kRaw;
  Bytes pixels;
  bool more = false;
};

class TileEncoder {
 public:
  // Emits at least one patch. After a change of size, the frame is compared with zeros.
  void encode(ImageView frame, const std::function<void(const Patch&)>& emit);

  // What the receiver has now.
  ImageView last_frame() const { return {last_.data(), width_, height_, width_}; }

 private:
  void take_changed_tiles(ImageView frame, uint32_t y);
  void take(ImageView frame, Rectangle area);
  Patch compress(bool more);

  uint32_t width_ = 0;
  uint32_t height_ = 0;
  std::vector<uint32_t> last_;
  std::vector<uint8_t> changed_;
  std::vector<Rectangle> rectangles_;
  std::vector<uint32_t> gathered_;
  size_t gathered_count_ = 0;
  std::vector<char> compressed_;
};

class TileDecoder {
 public:
  // Throws ProtocolError, before it writes anything, if the patch does not fit the image.
  void apply(const Patch& patch, MutableImageView image);

 private:
  std::vector<char> pixels_;
};

}  // namespace glrelay::proto
