// Writes patches into a picture. It takes every format but video, which is decoded before it gets here.
#pragma once

#include <memory>
#include <vector>

#include "proto/frames/frame_codec.h"
#include "proto/frames/jpeg_atlas.h"

namespace glrelay::proto {

class TileDecoder {
 public:
  // Throws ProtocolError, before it writes anything, if the patch does not fit the image.
  void apply(const Patch& patch, MutableImageView image);

 private:
  Bytes unpack(const Patch& patch, size_t size);

  std::vector<char> pixels_;
  std::shared_ptr<void> zstd_;
  JpegAtlas atlas_;
};

}  // namespace glrelay::proto
