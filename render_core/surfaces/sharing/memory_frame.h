// A frame that is read from the driver whole: straight into a shared place, or else into the worker's own
// memory.
#pragma once

#include <atomic>
#include <optional>

#include "pixels/encoding/frame_source.h"
#include "render_core/surfaces/sharing/shared_places.h"

namespace glrelay::render {

class MemoryFrame final : public pixels::FrameSource {
 public:
  MemoryFrame(uint32_t width, uint32_t height, std::shared_ptr<const SharedPlaces::Place> shared)
      : FrameSource(width, height), place(std::move(shared)) {
    view_ = place ? place->view : own_.emplace(width, height).writable();
  }

  // For the driver to fill.
  pixels::MutableImageView renew() {
    bytes_read_ = uint64_t{4} * width * height;
    return view_;
  }

  pixels::ImageView pixels(std::span<const pixels::Rectangle> /*wanted*/) override { return view_; }
  bool is_lent() const override { return place && place->is_lent(); }
  uint64_t take_bytes_read() override { return bytes_read_.exchange(0); }

  const std::shared_ptr<const SharedPlaces::Place> place;

 private:
  std::optional<pixels::Picture> own_;
  pixels::MutableImageView view_;
  std::atomic<uint64_t> bytes_read_ = 0;
};

}  // namespace glrelay::render
