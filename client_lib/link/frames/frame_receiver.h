// Builds a surface's picture from the pieces of its frames, in a presenter's memory or in its own.
#pragma once

#include <glrelay/glrelay.h>
#include <atomic>
#include <mutex>

#include "client_lib/link/frames/shared_frames.h"
#include "pixels/frames/tile_decoder.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

class FrameReceiver {
 public:
  // A frame answers a swap, shows what was flushed to the front buffer, or makes a lossy picture exact.
  enum class Cause { kSwap, kFlush, kRefinement };
  // Gets each whole frame, on the receiving thread. It may throw to end the session.
  using OnFrame = std::function<void(Cause cause, Size size, const uint32_t* pixels)>;

  // Either may be null.
  FrameReceiver(std::shared_ptr<Presenter> presenter, OnFrame on_frame)
      : presenter_(std::move(presenter)), on_frame_(std::move(on_frame)) {}

  // The surface has this size now. A larger frame than any size so far is refused before it takes memory.
  void allow(Size size);
  // Both throw proto::ProtocolError. A piece that says where its frame lies in shared memory comes with that.
  void receive(const v1::Frame& piece, Loan lent = nullptr);
  // The squared error of the picture, from the samples in the piece that has just completed it.
  uint64_t estimate_error(const v1::Frame& piece);
  // The seconds that the last frame has taken to unpack.
  double unpacking_time() const { return unpacking_time_; }
  // A new session starts from zeros.
  void clear();
  Image copy();

 private:
  void begin(Size size);
  // Says whether the window shows it from where it lies.
  bool show_lent(const Loan& lent);
  void take_pixels(const pixels::Patch& patch, Size size, const Loan& lent);
  void note_changed(std::span<const pixels::Rectangle> areas);
  const uint32_t* picture() const { return lent_ ? lent_->pixels : pixels_; }
  size_t pixel_count() const { return size_t{1} * size_.width * size_.height; }

  const std::shared_ptr<Presenter> presenter_;
  const OnFrame on_frame_;
  std::mutex mutex_;
  std::vector<pixels::Rectangle> rectangles_;
  std::vector<uint32_t> own_pixels_;
  // The picture is in one of these two.
  uint32_t* pixels_ = nullptr;
  Loan lent_;
  Size size_;
  Size largest_;
  std::vector<Rectangle> changed_;
  bool in_frame_ = false;
  bool is_cleared_ = false;
  double time_in_frame_ = 0;
  std::atomic<double> unpacking_time_ = 0;
  // Last, since its tasks write to the picture.
  pixels::TileDecoder decoder_;
};

}  // namespace glrelay::client
