#include "render_core/surfaces/surface.h"

namespace glrelay::render {

Surface::Surface(Backend& backend, FrameSender& sender, const SurfaceRequest& request)
    : backend_(backend), sender_(sender), request_(request) {
  resize(request.width, request.height);
}

void Surface::resize(uint32_t width, uint32_t height) {
  native_ = backend_.create_surface(request_.format, width, height);
  request_.width = width;
  request_.height = height;
  waiting_.reset();
  pool_.clear();
}

void Surface::stop_showing() {
  request_.offscreen = true;
  sender_.forget(request_.id);
}

bool Surface::holds(ColorBuffer buffer) const {
  return !request_.double_buffered || held_ == buffer || held_ == ColorBuffer::kBoth;
}

proto::SharedPicture Surface::read_back() {
  const auto free = std::ranges::find_if(pool_, [](const auto& picture) { return picture.use_count() == 1; });
  const auto picture =
      free != pool_.end()
          ? *free
          : pool_.emplace_back(std::make_shared<proto::Picture>(request_.width, request_.height));
  // The sender's last look at the picture comes before our first write to it.
  std::atomic_thread_fence(std::memory_order_acquire);
  backend_.read_pixels(*native_, *picture);
  return picture;
}

proto::SharedPicture Surface::pixels(ColorBuffer buffer) {
  if (holds(buffer)) return read_back();
  return waiting_ ? waiting_ : std::make_shared<proto::Picture>(request_.width, request_.height);
}

void Surface::hold(ColorBuffer buffer) {
  if (!request_.double_buffered || buffer == held_) return;
  if (held_ == ColorBuffer::kBoth) {
    waiting_ = read_back();
  } else if ((held_ == ColorBuffer::kFront) != (buffer == ColorBuffer::kFront)) {
    const proto::SharedPicture next = pixels(buffer);
    waiting_ = read_back();
    backend_.write_pixels(*native_, *next);
  }
  held_ = buffer;
}

void Surface::draw_to(ColorBuffer buffer) {
  hold(buffer);
  drawn_ = buffer;
  front_drawn_ = front_drawn_ || buffer != ColorBuffer::kBack;
}

void Surface::swap(const proto::CodecPolicy& policy, bool measure_error) {
  policy_ = policy;
  const proto::SharedPicture back =
      request_.double_buffered || !request_.offscreen ? pixels(ColorBuffer::kBack) : nullptr;
  if (request_.double_buffered) {
    if (held_ == ColorBuffer::kFront) backend_.write_pixels(*native_, *back);
    waiting_ = back;
  }
  sender_.submit({request_.id, request_.width, request_.height, request_.offscreen ? nullptr : back,
                  FrameKind::kSwap, policy, measure_error});
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

void Surface::flush() {
  if (request_.offscreen || (request_.double_buffered && !front_drawn_)) return;
  sender_.submit({request_.id, request_.width, request_.height, pixels(ColorBuffer::kFront), FrameKind::kFlush,
                  policy_, false});
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

}  // namespace glrelay::render
