// A frame made small for the status page, as worker_messages.h lays it out.
#pragma once

#include <algorithm>
#include <string>

#include "pixels/frames/image.h"
#include "server/worker/worker_messages.h"

namespace glrelay::server {

inline std::string make_preview(pixels::ImageView frame) {
  const uint32_t longest = std::max<uint32_t>({frame.width, frame.height, kPreviewSide});
  const uint32_t width = std::max(1U, frame.width * kPreviewSide / longest);
  const uint32_t height = std::max(1U, frame.height * kPreviewSide / longest);
  const PreviewHeader header{width, height};
  std::string preview(reinterpret_cast<const char*>(&header), sizeof header);
  // A few samples for each pixel, so that the cost does not depend on the frame's size.
  constexpr uint32_t kSamples = 3;
  for (uint32_t y = 0; y < height; ++y) {
    for (uint32_t x = 0; x < width; ++x) {
      for (const int shift : {0, 8, 16, 24}) {
        uint32_t sum = 0;
        for (uint32_t i = 0; i < kSamples * kSamples; ++i) {
          sum += frame.row(
                     (y * kSamples + i / kSamples) * frame.height /
                     (height * kSamples))[(x * kSamples + i % kSamples) * frame.width / (width * kSamples)] >>
                     shift &
                 255;
        }
        preview += static_cast<char>(sum / (kSamples * kSamples));
      }
    }
  }
  return preview;
}

}  // namespace glrelay::server
