// The pictures that video is made of. A GPU makes them with the same arithmetic; see frame_shaders.cpp.
#pragma once

#include <array>
#include <vector>

#include "pixels/video/video_size.h"

namespace glrelay::pixels {

// Luma, and two planes of chroma at half the resolution, all with the full range. The sides are whole tiles.
struct VideoPicture {
  std::array<uint8_t*, 3> planes{};
  ptrdiff_t luma_stride = 0;
  ptrdiff_t chroma_stride = 0;
  uint32_t width = 0;
  uint32_t height = 0;
};

// The memory of one, for an image of this size. It starts black.
struct VideoPlanes {
  VideoPlanes(uint32_t image_width, uint32_t image_height)
      : width(video_side(image_width)),
        height(video_side(image_height)),
        bytes(size_t{3} * width * height / 2, 128) {
    std::fill_n(bytes.begin(), width * height, 0);
  }

  VideoPicture picture() {
    const size_t luma = size_t{width} * height;
    return {{bytes.data(), &bytes[luma], &bytes[luma + luma / 4]}, width, width / 2, width, height};
  }

  uint32_t width;
  uint32_t height;
  std::vector<uint8_t> bytes;
};

// The area is one row of tiles, or the part of one that the image has. The image's edge is repeated into the
// rest of a tile, which keeps a sharp border from ringing into the picture.
void convert_to_yuv(ImageView image, Rectangle area, const VideoPicture& picture);

}  // namespace glrelay::pixels
