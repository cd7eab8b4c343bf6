#include "client_lib/link/frames/frame_receiver.h"

#include <algorithm>
#include <utility>

#include "client_lib/link/frames/window_presenter.h"
#include "os/clock.h"
#include "pixels/frames/bands.h"
#include "pixels/frames/error_samples.h"
#include "pixels/frames/frame_message.h"
#include "proto/steps.h"

namespace glrelay::client {

void FrameReceiver::allow(Size size) {
  const std::lock_guard lock(mutex_);
  largest_ = {std::max(largest_.width, size.width), std::max(largest_.height, size.height)};
}

void FrameReceiver::note_changed(std::span<const pixels::Rectangle> areas) {
  for (const pixels::Rectangle& area : areas) {
    changed_.push_back({static_cast<int>(area.x), static_cast<int>(area.y), static_cast<int>(area.width),
                        static_cast<int>(area.height)});
  }
}

void FrameReceiver::begin(Size size) {
  if (!presenter_ && size != size_) own_pixels_.assign(size_t{1} * size.width * size.height, 0);
  pixels_ = presenter_ ? presenter_->begin_frame(size) : own_pixels_.data();
  size_ = size;
  lent_.reset();
  if (is_cleared_) std::fill_n(pixels_, pixel_count(), 0);
}

bool FrameReceiver::show_lent(const Loan& lent) {
  auto* window = dynamic_cast<WindowPresenter*>(presenter_.get());
  if (window == nullptr || !window->show_lent(lent, changed_)) return false;
  lent_ = lent;
  size_ = lent->size;
  pixels_ = nullptr;
  return true;
}

void FrameReceiver::take_pixels(const pixels::Patch& patch, Size size, const Loan& lent) {
  if (!in_frame_) begin(size);
  if (size != size_) throw proto::ProtocolError("a frame changes its size half way");
  const pixels::MutableImageView image{pixels_, static_cast<uint32_t>(size.width),
                                       static_cast<uint32_t>(size.height), size.width};
  const double start = os::now();
  if (!lent) decoder_.apply(patch, image);
  if (lent) {
    pixels::for_each_in_bands(patch.rectangles, [&](pixels::Rectangle area) {
      pixels::copy_area({lent->pixels, image.width, image.height, image.stride}, area, image);
    });
  }
  time_in_frame_ += os::now() - start;
  if (!patch.more) unpacking_time_ = std::exchange(time_in_frame_, 0);
}

void FrameReceiver::receive(const v1::Frame& piece, Loan lent) {
  if (piece.is_first()) clear();
  const std::lock_guard lock(mutex_);
  const pixels::Patch patch = pixels::read_patch(piece, rectangles_);
  const Size size{static_cast<int>(piece.width()), static_cast<int>(piece.height())};
  if (size.width > largest_.width || size.height > largest_.height)
    throw proto::ProtocolError("a frame is larger than its surface");
  if (piece.shared_at() != 0) {
    if (!lent || in_frame_ || patch.more || patch.scale != 1)
      throw proto::ProtocolError("a frame cannot be in shared memory");
    pixels::check_rows(patch.rectangles, piece.width(), piece.height());
  } else if (lent_ && size == size_ && !is_cleared_ && !patch.more && rectangles_.empty()) {
    // Nothing has changed, so it can stay where it is.
    lent = lent_;
  }
  if (!in_frame_) changed_.clear();
  if (is_cleared_) changed_.push_back({0, 0, size.width, size.height});
  note_changed(patch.scale != 1 ? patch.enlarged : patch.rectangles);
  // Each tile comes once, and perhaps once more exactly.
  if (changed_.size() > size_t{2} * pixels::tiles_in(size.width) * size.height + 1)
    throw proto::ProtocolError("a frame never ends");

  const bool is_shown = lent && !piece.refinement() && show_lent(lent);
  if (!is_shown) take_pixels(patch, size, lent);
  is_cleared_ = false;
  in_frame_ = patch.more;
  if (in_frame_) return;
  if (auto* late = piece.refinement() ? dynamic_cast<WindowPresenter*>(presenter_.get()) : nullptr) {
    late->end_refinement(changed_);
  } else if (presenter_ && !is_shown) {
    presenter_->end_frame(changed_);
  }
  if (on_frame_)
    on_frame_(piece.refinement() ? Cause::kRefinement
              : piece.swap()     ? Cause::kSwap
                                 : Cause::kFlush,
              size, picture());
}

uint64_t FrameReceiver::estimate_error(const v1::Frame& piece) {
  const std::lock_guard lock(mutex_);
  if (pixel_count() == 0) return 0;
  const pixels::ImageView shown{picture(), static_cast<uint32_t>(size_.width),
                                static_cast<uint32_t>(size_.height), size_.width};
  return pixels::estimate_squared_error(shown, proto::message_at(piece.position()), piece.samples());
}

void FrameReceiver::clear() {
  const std::lock_guard lock(mutex_);
  decoder_.abandon();
  if (pixels_ != nullptr) std::fill_n(pixels_, pixel_count(), 0);
  in_frame_ = false;
  is_cleared_ = picture() != nullptr;
}

Image FrameReceiver::copy() {
  const std::lock_guard lock(mutex_);
  try {
    decoder_.finish();
  } catch (const proto::ProtocolError&) {
    // The receiving thread meets it again, and ends the session.
  }
  // A lent frame may be of a session that is gone.
  if (is_cleared_) return {size_, std::vector<uint32_t>(pixel_count())};
  return {size_, {picture(), picture() + pixel_count()}};
}

}  // namespace glrelay::client
