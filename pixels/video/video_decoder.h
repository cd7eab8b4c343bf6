// Decodes one surface's video with OpenH264. The bytes are not trusted.
#pragma once

#include <memory>

#include "pixels/frames/frame_codec.h"
#include "pixels/video/sharp_chroma.h"
#include "pixels/video/video_size.h"

namespace glrelay::pixels {

class VideoDecoder {
 public:
  // Throws ProtocolError unless the patch is the next picture of a surface of this size, and lists rows of
  // tiles.
  void decode(const Patch& patch, uint32_t width, uint32_t height);
  // One of the rectangles that have just been decoded. Alpha becomes 255.
  void read(Rectangle area, uint32_t* corner, ptrdiff_t stride) const {
    convert_sharply(picture_, area, corner, stride);
  }

 private:
  std::shared_ptr<void> decoder_;
  uint32_t width_ = 0;
  uint32_t height_ = 0;
  VideoPicture picture_;
};

}  // namespace glrelay::pixels
