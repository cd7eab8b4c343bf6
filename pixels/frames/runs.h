// The codec for fast links, which leaves out each pixel that repeats the one before it. That takes no longer
// than copying the pixels would, and saves most of what LZ4 does.
//
// Each row of each rectangle is cut into groups of 16 pixels, of which the last may be shorter. First come 16
// bits for each group, padded to 4 bytes; bit i is set if pixel i is given. Then come the pixels that are
// given. The very first always is.
#pragma once

#include <vector>

#include "pixels/frames/frame_codec.h"

namespace glrelay::pixels {

// The result lies in `memory`.
proto::Bytes encode_runs(ImageView image, std::span<const Rectangle> rectangles, std::vector<uint32_t>& memory);
// The rectangles lie inside the image. Throws ProtocolError, before it writes anything, if the bytes do not fit
// them.
void decode_runs(proto::Bytes runs, std::span<const Rectangle> rectangles, MutableImageView image);

}  // namespace glrelay::pixels
