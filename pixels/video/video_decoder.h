// Decodes one surface's video with OpenH264. The bytes are not trusted.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "pixels/frames/frame_codec.h"
#include "pixels/video/sharp_chroma.h"
#include "pixels/video/video_size.h"

namespace glrelay::pixels {

class VideoDecoder {
 public:
  // Some systems have a stand-in for OpenH264 that decodes nothing.
  static bool can_start();

  // Throws ProtocolError unless the patch is the next picture, at its scale, of a surface of this size, and
  // lists rows of tiles.
  void decode(const Patch& patch, uint32_t width, uint32_t height);
  // The patch that has just been decoded, as one or more raw ones. Alpha becomes 255.
  void for_each_raw_piece(const Patch& patch, const std::function<void(const Patch&)>& take);

 private:
  std::shared_ptr<void> decoder_;
  uint32_t width_ = 0;
  uint32_t height_ = 0;
  VideoPicture picture_;
  // One for each band that is being converted.
  std::vector<std::vector<uint32_t>> raw_;
};

}  // namespace glrelay::pixels
