#include "proto/frames/frame_codec.h"

#include "proto/frames/tile_codec.h"

namespace glrelay::proto {

std::unique_ptr<FrameEncoder> make_frame_encoder() { return std::make_unique<TileEncoder>(); }

std::unique_ptr<FrameDecoder> make_frame_decoder() { return std::make_unique<TileDecoder>(); }

}  // namespace glrelay::proto
