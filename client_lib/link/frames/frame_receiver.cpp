#include "client_lib/link/frames/frame_receiver.h"

#include <algorithm>
#include <utility>

#include "client_lib/link/frames/window_presenter.h"
#include "pixels/frames/error_samples.h"
#include "pixels/frames/frame_message.h"
#include "proto/steps.h"

namespace glrelay::client {

void FrameReceiver::allow(Size size) {
  const std::lock_guard lock(mutex_);
  largest_ = {std::max(largest_.width, size.width), std::max(largest_.height, size.height)};
}

void FrameReceiver::begin(Size size) {
  changed_.clear();
  if (!presenter_ && size != size_) own_pixels_.assign(size_t{1} * size.width * size.height, 0);
  pixels_ = presenter_ ? presenter_->begin_frame(size) : own_pixels_.data();
  size_ = size;
  if (std::exchange(is_cleared_, false)) changed_.push_back({0, 0, size.width, size.height});
}

void FrameReceiver::receive(const v1::Frame& piece) {
  if (piece.is_first()) clear();
  const std::lock_guard lock(mutex_);
  const pixels::Patch patch = pixels::read_patch(piece, rectangles_);
  const Size size{static_cast<int>(piece.width()), static_cast<int>(piece.height())};
  if (size.width > largest_.width || size.height > largest_.height)
    throw proto::ProtocolError("a frame is larger than its surface");
  if (!in_frame_) begin(size);
  if (size != size_) throw proto::ProtocolError("a frame changes its size half way");
  decoder_.apply(patch, {pixels_, piece.width(), piece.height(), size.width});
  for (const pixels::Rectangle& area : patch.rectangles) {
    changed_.push_back({static_cast<int>(area.x), static_cast<int>(area.y), static_cast<int>(area.width),
                        static_cast<int>(area.height)});
  }
  // Each tile comes once, and perhaps once more exactly.
  if (changed_.size() > size_t{2} * pixels::tiles_in(size.width) * size.height + 1)
    throw proto::ProtocolError("a frame never ends");
  in_frame_ = patch.more;
  if (in_frame_) return;
  if (auto* late = piece.refinement() ? dynamic_cast<WindowPresenter*>(presenter_.get()) : nullptr) {
    late->end_refinement(changed_);
  } else if (presenter_) {
    presenter_->end_frame(changed_);
  }
  if (on_frame_)
    on_frame_(piece.refinement() ? Cause::kRefinement
              : piece.swap()     ? Cause::kSwap
                                 : Cause::kFlush,
              size, pixels_);
}

uint64_t FrameReceiver::estimate_error(const v1::Frame& piece) {
  const std::lock_guard lock(mutex_);
  if (pixel_count() == 0) return 0;
  const pixels::ImageView shown{pixels_, static_cast<uint32_t>(size_.width),
                                static_cast<uint32_t>(size_.height), size_.width};
  return pixels::estimate_squared_error(shown, proto::message_at(piece.position()), piece.samples());
}

void FrameReceiver::clear() {
  const std::lock_guard lock(mutex_);
  std::fill_n(pixels_, pixel_count(), 0);
  in_frame_ = false;
  is_cleared_ = pixels_ != nullptr;
}

Image FrameReceiver::copy() {
  const std::lock_guard lock(mutex_);
  return {size_, {pixels_, pixels_ + pixel_count()}};
}

}  // namespace glrelay::client
