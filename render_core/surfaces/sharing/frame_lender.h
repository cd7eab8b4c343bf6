// Lends one surface's frames to the client. A frame that is not in the shared memory yet is put together there,
// from the last frame and the tiles that have changed.
#pragma once

#include "pixels/encoding/frame_source.h"
#include "render_core/surfaces/sharing/shared_places.h"

namespace glrelay::render {

class FrameLender {
 public:
  // Gets each frame, and what has changed since the one before. Returns where it lies, or zero if there is no
  // place for it.
  uint64_t lend(pixels::FrameSource& frame, const pixels::TileSet& changed, SharedPlaces& places);

 private:
  struct Copy {
    std::shared_ptr<const SharedPlaces::Place> place;
    // Where it differs from the newest frame.
    pixels::TileSet stale;
  };

  std::vector<Copy> copies_;
  // The one of those that has the last frame, if any does.
  std::shared_ptr<const SharedPlaces::Place> last_;
};

}  // namespace glrelay::render
