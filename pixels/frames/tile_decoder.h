// Writes patches into a picture. It takes every format but video, which is decoded before it gets here.
#pragma once

#include <memory>
#include <vector>

#include "pixels/frames/frame_codec.h"
#include "pixels/frames/jpeg_atlas.h"

namespace glrelay::pixels {

class TileDecoder {
 public:
  // Throws ProtocolError, before it writes anything, if the patch does not fit the image.
  void apply(const Patch& patch, MutableImageView image);

 private:
  proto::Bytes unpack(const Patch& patch, size_t size);

  std::vector<char> pixels_;
  std::shared_ptr<void> zstd_;
  JpegAtlas atlas_;
};

}  // namespace glrelay::pixels
