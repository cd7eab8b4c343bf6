// How far a frame reaches: whether it shows anything of the frames before it, and whether anything but its own
// picture shows what it drew. Two shortcuts rest on that. A frame that is fresh can be drawn to a spare buffer
// while the last is still being read back, and a replay can leave out draws that nothing shows.
//
// Whatever is in doubt counts as reaching.
#pragma once

#include "proto/gl_types.h"

namespace glrelay::render {

struct FrameReach {
  enum class Start { kUntouched, kFresh, kInherited };

  Start start = Start::kUntouched;
  bool contained = true;
};

}  // namespace glrelay::render
