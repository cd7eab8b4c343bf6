// Turns the frames of one surface into patches: only the tiles that differ from the last frame. They are exact
// while they fit the link. When they do not, the large moving areas go as video, or as JPEG where the link has
// room for that or video cannot serve. A tile that was sent with loss is sent again, exactly, once it rests.
#pragma once

#include <functional>

#include "pixels/encoding/exact_packer.h"
#include "pixels/encoding/tile_set.h"
#include "pixels/frames/jpeg_atlas.h"
#include "pixels/frames/picture.h"
#include "pixels/video/video_encoder.h"

namespace glrelay::pixels {

class TileEncoder {
 public:
  using Emit = std::function<void(const Patch&)>;

  // Emits at least one patch. After a change of size, the receiver's picture starts again as zeros.
  void encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit);
  // Whether the receiver has the last frame exactly.
  bool is_exact() const { return inexact_tiles_ == 0; }
  // Sends about the policy's budget of what is not exact yet, as a frame of its own.
  void refine(const CodecPolicy& policy, const Emit& emit);

 private:
  // Trying is costly, so a frame that looks like one which has just failed seldom gets a try.
  bool fits_exactly(const TileSet& tiles, uint64_t bytes, bool is_whole_frame = false);
  // Moves the tiles that are to stay exact out of `changed`.
  TileSet take_exact_part(TileSet& changed);
  TileSet resting(uint8_t frames, uint64_t budget);
  // Returns the bytes that the tiles took.
  uint64_t send_exactly(const TileSet& tiles, bool ends_frame, const Emit& emit);
  // These two end the frame.
  void send_with_loss(const TileSet& tiles, uint64_t budget, const Emit& emit);
  void send_jpeg(std::span<const Rectangle> rectangles, uint64_t budget, const Emit& emit);
  void note_sent(const TileSet& tiles, bool is_lossy);
  PatchFormat exact_format(std::span<const Rectangle> rectangles);

  SharedPicture last_;
  CodecPolicy policy_;
  // For each tile that is not exact, 1 plus the frames that it has rested.
  std::vector<uint8_t> rested_;
  size_t inexact_tiles_ = 0;
  bool was_lossy_ = false;
  bool is_ample_ = false;
  // The guess for the last frame that was tried in vain, as a multiple of its budget.
  double failed_load_ = 0;
  uint64_t similar_frames_ = 0;
  uint64_t moving_frames_ = 0;
  double bytes_per_refined_tile_ = kTilePixels;
  ExactPacker packer_;
  JpegAtlas atlas_;
  int quality_ = 85;
  std::unique_ptr<VideoEncoder> video_;
};

}  // namespace glrelay::pixels
