// Sends the moving tiles of one surface with loss: as video, or as JPEG where the link has room for that or
// video cannot serve.
#pragma once

#include <deque>
#include <functional>

#include "pixels/encoding/frame_source.h"
#include "pixels/encoding/scale_choice.h"
#include "pixels/frames/frame_codec.h"
#include "pixels/frames/jpeg_atlas.h"
#include "pixels/video/video_encoder.h"

namespace glrelay::pixels {

using Emit = std::function<void(const Patch&)>;

class LossyEncoder {
 public:
  // Ends the frame. `budget` is what is left of the policy's. Every frame has the same size.
  Room encode(FrameSource& frame, const TileSet& tiles, const CodecPolicy& policy, uint64_t budget,
              const Emit& emit);

 private:
  // False if there is no encoder of video, or it has failed.
  bool send_video(FrameSource& frame, const TileSet& tiles, const TileSet& coded, uint64_t budget,
                  const Emit& emit);
  void send_jpeg(FrameSource& frame, const TileSet& coded, uint64_t budget, const Emit& emit);

  uint32_t scale_ = 1;
  bool is_ample_ = false;
  bool lacks_video_ = false;
  std::unique_ptr<VideoEncoder> video_;
  int quality_ = 85;
  // One for each band that is being packed.
  std::deque<JpegAtlas> atlases_;
  std::vector<uint32_t> small_;
};

}  // namespace glrelay::pixels
