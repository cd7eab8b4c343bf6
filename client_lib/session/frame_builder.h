// Builds a surface's picture from the pieces of its frames, in a presenter's memory or in its own.
#pragma once

#include <glrelay/glrelay.h>

#include "proto/frames/tile_codec.h"

namespace glrelay::client {

class FrameBuilder {
 public:
  explicit FrameBuilder(std::shared_ptr<Presenter> presenter = nullptr) : presenter_(std::move(presenter)) {}

  // Says whether the frame is whole now. Throws proto::ProtocolError.
  bool add(Size size, const proto::Patch& patch) {
    if (!in_frame_) begin(size);
    if (size != size_) throw proto::ProtocolError("a frame changes its size half way");
    decoder_.apply(
        patch, {pixels_, static_cast<uint32_t>(size.width), static_cast<uint32_t>(size.height), size.width});
    for (const proto::Rectangle& area : patch.rectangles) {
      changed_.push_back({static_cast<int>(area.x), static_cast<int>(area.y), static_cast<int>(area.width),
                          static_cast<int>(area.height)});
    }
    // Each tile comes once, and perhaps once more exactly.
    if (changed_.size() > size_t{2} * proto::tiles_in(size.width) * size.height)
      throw proto::ProtocolError("a frame never ends");
    in_frame_ = patch.more;
    if (!in_frame_ && presenter_) presenter_->end_frame(changed_);
    return !in_frame_;
  }

  void clear() {
    std::fill_n(pixels_, pixels().size(), 0);
    in_frame_ = false;
  }

  Size size() const { return size_; }
  std::span<const uint32_t> pixels() const { return {pixels_, size_t{1} * size_.width * size_.height}; }

 private:
  void begin(Size size) {
    changed_.clear();
    if (!presenter_ && size != size_) own_pixels_.assign(size_t{1} * size.width * size.height, 0);
    pixels_ = presenter_ ? presenter_->begin_frame(size) : own_pixels_.data();
    size_ = size;
  }

  std::shared_ptr<Presenter> presenter_;
  proto::TileDecoder decoder_;
  std::vector<uint32_t> own_pixels_;
  uint32_t* pixels_ = nullptr;
  Size size_;
  std::vector<Rectangle> changed_;
  bool in_frame_ = false;
};

inline std::string frame_path(const std::string& folder, uint64_t number) {
  const std::string digits = std::to_string(number);
  return folder + "/frame-" + std::string(6 - std::min<size_t>(6, digits.size()), '0') + digits + ".png";
}

}  // namespace glrelay::client
