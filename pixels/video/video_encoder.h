// Encodes the moving parts of a surface with OpenH264, each picture to a budget of its own.
#pragma once

#include <memory>
#include <vector>

#include "pixels/video/video_size.h"
#include "pixels/video/yuv.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

class VideoEncoder {
 public:
  // The size has to fit video. Throws std::runtime_error.
  VideoEncoder(uint32_t width, uint32_t height);
  ~VideoEncoder();

  // What is encoded next. The caller brings the tiles that matter up to date.
  VideoPicture picture() { return planes_.picture(); }
  // `tiles` is how many those are. With no budget, the quality is fixed. The bytes last until the next call.
  // There are none if the library fails or one message cannot hold them, and the stream then starts anew.
  proto::Bytes encode(size_t tiles, uint64_t budget);
  // The higher, the worse the last picture was.
  double quantizer() const { return quantizer_; }

 private:
  class Library;

  // What has not been listed lately is out of date.
  VideoPlanes planes_;
  std::unique_ptr<Library> library_;
  bool needs_key_ = true;
  double quantizer_ = 0;
  // What a tile is expected to take at the usual quantizer. Zero after a key picture.
  double bytes_per_tile_ = 0;
};

}  // namespace glrelay::pixels
