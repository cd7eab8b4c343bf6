// A frame is worked on in bands of whole rows of tiles. Each becomes one patch, and one task for a core.
#pragma once

#include <span>
#include <vector>

#include "os/tasks.h"
#include "pixels/frames/tiles.h"
#include "proto/protocol.h"

namespace glrelay::pixels {

using Band = std::span<const Rectangle>;

// The rectangles are each at most one tile high. `bytes` is about what a band's pixels take.
inline std::vector<Band> bands_of(std::span<const Rectangle> rectangles, uint64_t bytes = proto::kChunkBytes) {
  std::vector<Band> bands;
  while (!rectangles.empty()) {
    size_t count = 0;
    for (uint64_t taken = 0; count < rectangles.size(); ++count) {
      if (taken >= 2 * bytes || (taken >= bytes && rectangles[count].y != rectangles[count - 1].y)) break;
      taken += uint64_t{4} * kTilePixels * tiles_in(rectangles[count].width);
    }
    bands.push_back(rectangles.first(count));
    rectangles = rectangles.subspan(count);
  }
  return bands;
}

// Calls visit() for each, on any thread. Each of their pixels stands for the square of `scale`.
template <class Visit>
void for_each_in_bands(std::span<const Rectangle> rectangles, Visit visit, uint32_t scale = 1) {
  const std::vector<Band> bands = bands_of(rectangles, 2 * proto::kChunkBytes / scale / scale);
  os::in_bands(bands.size(), [&](size_t band) {
    for (const Rectangle& area : bands[band]) visit(area);
  });
}

}  // namespace glrelay::pixels
