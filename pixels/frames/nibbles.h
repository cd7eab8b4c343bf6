// The codec for fast links. It takes about as long as copying the pixels would, and leaves a third of a shaded
// picture. docs/protocol.md has the format.
#pragma once

#include <vector>

#include "pixels/frames/frame_codec.h"

namespace glrelay::pixels {

// The result lies in `memory`.
proto::Bytes encode_nibbles(ImageView image, std::span<const Rectangle> rectangles,
                            std::vector<uint8_t>& memory);
// The rectangles lie inside the image. Throws ProtocolError, before it writes anything, if the bytes do not fit
// them.
void decode_nibbles(proto::Bytes bytes, std::span<const Rectangle> rectangles, MutableImageView image);

}  // namespace glrelay::pixels
