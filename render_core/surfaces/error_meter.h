// For the checking mode: decodes a surface's patches as the client does, and compares the result with the exact
// frame.
#pragma once

#include "pixels/frames/tile_decoder.h"
#include "pixels/video/video_decoder.h"

namespace glrelay::render {

class ErrorMeter {
 public:
  void apply(const pixels::Patch& patch, uint32_t width, uint32_t height) {
    if (width != seen_.width || height != seen_.height) {
      pixels_.assign(size_t{width} * height, 0);
      seen_ = {pixels_.data(), width, height, width};
    }
    if (patch.format != pixels::PatchFormat::kVideo) return tiles_.apply(patch, seen_);
    video_.decode(patch, width, height);
    video_.for_each_raw_piece(patch, [&](const pixels::Patch& piece) { tiles_.apply(piece, seen_); });
  }

  const std::vector<uint32_t>& pixels() const { return pixels_; }

  // Over red, green and blue.
  uint64_t squared_error(pixels::ImageView exact) const {
    uint64_t sum = 0;
    for (uint32_t y = 0; y < exact.height; ++y) {
      for (uint32_t x = 0; x < exact.width; ++x) {
        for (const int shift : {0, 8, 16}) {
          const int error =
              static_cast<uint8_t>(exact.row(y)[x] >> shift) - static_cast<uint8_t>(seen_.row(y)[x] >> shift);
          sum += static_cast<uint64_t>(error * error);
        }
      }
    }
    return sum;
  }

 private:
  std::vector<uint32_t> pixels_;
  pixels::MutableImageView seen_;
  pixels::TileDecoder tiles_;
  pixels::VideoDecoder video_;
};

}  // namespace glrelay::render
