// Turns the frames of one surface into patches: only the tiles that differ from the last frame. They are exact
// while they fit the link. When they do not, the large moving areas are sent with loss, and each of their tiles
// is sent again, exactly, once it rests.
#pragma once

#include <optional>

#include "os/tasks.h"
#include "pixels/encoding/exact_packer.h"
#include "pixels/encoding/lossy_encoder.h"

namespace glrelay::pixels {

class TileEncoder {
 public:
  // Emits at least one patch, and returns nothing if none is lossy. After a change of size, the receiver's
  // picture starts again as zeros.
  std::optional<Room> encode(SharedFrame frame, const CodecPolicy& policy, const Emit& emit);
  // In place of encode(), for a frame that may reach the receiver another way. `deliver` gets the tiles that
  // the receiver lacks, and says whether it has them now. If not, they are emitted exactly. Unless it
  // `compares`, all tiles count as changed.
  void hand_over(SharedFrame frame, const CodecPolicy& policy, bool compares,
                 const std::function<bool(const TileSet&)>& deliver, const Emit& emit);
  // Whether the receiver has the last frame exactly.
  bool is_exact() const { return inexact_tiles_ == 0; }
  // Sends about the policy's budget of what is not exact yet, as a frame of its own.
  void refine(const CodecPolicy& policy, const Emit& emit);

 private:
  // Returns the tiles that have changed.
  TileSet advance(SharedFrame frame, const CodecPolicy& policy, bool compares = true);
  // Trying is costly, so a frame that looks like one which has just failed seldom gets a try.
  bool fits_exactly(const TileSet& tiles, uint64_t bytes, bool is_whole_frame = false);
  // Moves the tiles that are to stay exact out of `changed`.
  TileSet take_exact_part(TileSet& changed);
  TileSet resting(uint8_t frames, uint64_t budget);
  // Returns the bytes that the tiles took.
  uint64_t send_exactly(const TileSet& tiles, bool ends_frame, const Emit& emit);
  // What the tiles would take, or anything over `limit` if they take more than that.
  uint64_t measure(const TileSet& tiles, uint64_t limit);
  // Stops early if `take` returns false.
  void pack(std::span<const Rectangle> rectangles, const std::function<bool(Patch)>& take);
  void note_sent(const TileSet& tiles, bool is_lossy);
  PatchFormat exact_format(std::span<const Rectangle> rectangles);

  SharedFrame last_;
  CodecPolicy policy_;
  // For each tile that is not exact, 1 plus the frames that it has rested.
  std::vector<uint8_t> rested_;
  size_t inexact_tiles_ = 0;
  bool was_lossy_ = false;
  // The guess for the last frame that was tried in vain, as a multiple of its budget.
  double failed_load_ = 0;
  uint64_t similar_frames_ = 0;
  uint64_t moving_frames_ = 0;
  double bytes_per_refined_tile_ = kTilePixels;
  // One for each band that is being packed.
  std::vector<ExactPacker> packers_ = std::vector<ExactPacker>(os::bands_at_once());
  LossyEncoder lossy_;
};

}  // namespace glrelay::pixels
