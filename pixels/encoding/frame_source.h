// One finished frame, wherever it lies. The encoder asks only for what it is going to send, so a frame that is
// on a GPU can do the rest there. The versions here do it on the processor, in bands.
#pragma once

#include <memory>
#include <span>

#include "pixels/encoding/tile_set.h"
#include "pixels/frames/picture.h"
#include "pixels/video/yuv.h"

namespace glrelay::pixels {

// Its pixels never change while anyone but its maker holds it.
class FrameSource {
 public:
  FrameSource(uint32_t width, uint32_t height) : width(width), height(height) {}
  FrameSource(const FrameSource&) = delete;
  FrameSource& operator=(const FrameSource&) = delete;
  virtual ~FrameSource() = default;

  // Any of the methods below would wait for this too.
  virtual void wait_until_drawn() {}
  // The view is right at least in these areas, and in those that were wanted before.
  virtual ImageView pixels(std::span<const Rectangle> wanted) = 0;
  // It may copy more than the areas.
  virtual void copy(std::span<const Rectangle> areas, MutableImageView to);
  // `before` has the same size. Null stands for all zeros.
  virtual TileSet changes_since(FrameSource* before);
  // For both, the tiles are those of the picture at that scale, as scaling.h makes it.
  virtual void reduce(const TileSet& tiles, uint32_t scale, MutableImageView small);
  virtual void convert(const TileSet& tiles, uint32_t scale, const VideoPicture& picture);
  // Another process is looking at its memory.
  virtual bool is_lent() const { return false; }
  // How many bytes have come from the driver since the last call.
  virtual uint64_t take_bytes_read() { return 0; }

  std::vector<Rectangle> everything() const { return TileSet::all(width, height).rectangles(); }
  ImageView whole() { return pixels(everything()); }
  SharedPicture picture();

  const uint32_t width;
  const uint32_t height;
};

using SharedFrame = std::shared_ptr<FrameSource>;

SharedFrame frame_of(SharedPicture picture);

// A frame that nobody but its maker's list holds, or null.
template <class Frame>
std::shared_ptr<Frame> find_unused(const std::vector<std::shared_ptr<Frame>>& frames) {
  const auto found = std::ranges::find_if(
      frames, [](const auto& frame) { return frame.use_count() == 1 && !frame->is_lent(); });
  if (found == frames.end()) return nullptr;
  // Counting one more owner is what puts another thread's last look at the frame before our first write to it.
  std::shared_ptr(*found).reset();
  return *found;
}

}  // namespace glrelay::pixels
