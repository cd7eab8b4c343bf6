// Encodes the moving parts of a surface with OpenH264, each picture to a budget of its own.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pixels/video/video_size.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

class VideoEncoder {
 public:
  // The size has to fit video. Throws std::runtime_error.
  VideoEncoder(uint32_t width, uint32_t height);
  ~VideoEncoder();

  // The rectangles are rows of whole tiles. With no budget, the quality is fixed. The bytes last until the next
  // call. There are none if one message cannot hold them, and the stream then starts anew.
  proto::Bytes encode(ImageView image, std::span<const Rectangle> rectangles, uint64_t budget);

 private:
  class Library;

  void convert(ImageView image, Rectangle area);

  const int width_;
  const int height_;
  const std::unique_ptr<Library> library_;
  // Luma, and then the two planes of chroma. What has not been listed lately is out of date.
  std::vector<uint8_t> planes_;
  std::vector<uint32_t> padded_;
  bool needs_key_ = true;
  double quantizer_ = 0;
  // What a tile is expected to take at the usual quantizer. Zero after a key picture.
  double bytes_per_tile_ = 0;
};

}  // namespace glrelay::pixels
