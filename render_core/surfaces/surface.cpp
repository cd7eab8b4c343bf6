#include "render_core/surfaces/surface.h"

namespace glrelay::render {

Surface::Surface(Backend& backend, Output& output, const SurfaceRequest& request)
    : backend_(backend), output_(output), request_(request) {
  resize(request.width, request.height);
}

void Surface::resize(uint32_t width, uint32_t height) {
  native_ = backend_.create_surface(request_.format, width, height);
  request_.width = width;
  request_.height = height;
  waiting_.clear();
}

bool Surface::holds(ColorBuffer buffer) const {
  return !request_.double_buffered || held_ == buffer || held_ == ColorBuffer::kBoth;
}

proto::ImageView Surface::pixels(ColorBuffer buffer) {
  if (holds(buffer)) return backend_.read_pixels(*native_);
  const proto::ImageView shown = encoder_.last_frame();
  const bool fits = shown.width == request_.width && shown.height == request_.height;
  if (waiting_.empty() && fits) return shown;
  waiting_.resize(size_t{request_.width} * request_.height);
  return {waiting_.data(), request_.width, request_.height, request_.width};
}

void Surface::keep(proto::ImageView image) {
  waiting_.clear();
  for (uint32_t y = 0; y < image.height; ++y)
    waiting_.insert(waiting_.end(), image.row(y), image.row(y) + image.width);
}

void Surface::hold(ColorBuffer buffer) {
  if (!request_.double_buffered || buffer == held_) return;
  if (held_ == ColorBuffer::kBoth) {
    keep(backend_.read_pixels(*native_));
  } else if ((held_ == ColorBuffer::kFront) != (buffer == ColorBuffer::kFront)) {
    proto::ImageView next = pixels(buffer);
    const std::vector<uint32_t> next_pixels = std::move(waiting_);  // Keeps `next` alive.
    keep(backend_.read_pixels(*native_));
    backend_.write_pixels(*native_, next);
  }
  held_ = buffer;
}

void Surface::draw_to(ColorBuffer buffer) {
  hold(buffer);
  drawn_ = buffer;
  front_drawn_ = front_drawn_ || buffer != ColorBuffer::kBack;
}

void Surface::swap() {
  const bool exchanges = request_.double_buffered;
  if (request_.offscreen && !exchanges) return show({}, true);
  const proto::ImageView back = pixels(ColorBuffer::kBack);
  show(back, true);
  if (exchanges && held_ == ColorBuffer::kFront) {
    backend_.write_pixels(*native_, back);
  } else if (request_.offscreen) {
    keep(back);
  } else {
    waiting_.clear();
  }
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

void Surface::flush() {
  if (request_.offscreen || (request_.double_buffered && !front_drawn_)) return;
  show(pixels(ColorBuffer::kFront), false);
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

void Surface::show(proto::ImageView image, bool swap) {
  bool first = true;
  const auto emit = [&](const proto::Patch& patch) {
    const bool nothing_new = std::exchange(first, false) && patch.rectangles.empty();
    if (swap || !nothing_new) output_.frame(request_.id, request_.width, request_.height, patch, swap);
  };
  if (request_.offscreen) return emit({});
  encoder_.encode(image, emit);
}

}  // namespace glrelay::render
