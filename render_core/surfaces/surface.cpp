#include "render_core/surfaces/surface.h"

namespace glrelay::render {

Surface::Surface(Backend& backend, FrameSender& sender, const SurfaceRequest& request)
    : backend_(backend), sender_(sender), request_(request), wanted_format_(request.format) {}

void Surface::resize(uint32_t width, uint32_t height) {
  allocate(wanted_format_, width, height);
  has_given_up_ = false;
}

void Surface::give_up() {
  has_given_up_ = true;
  allocate(0, 1, 1);
}

void Surface::allocate(uint32_t format, uint32_t width, uint32_t height) {
  sender_.wait_until_read();
  spare_.reset();
  moved_ = false;
  native_ = backend_.create_surface(format, width, height);
  request_.format = format;
  request_.width = width;
  request_.height = height;
  waiting_.reset();
  pool_.clear();
  accumulation_.reset();
}

void Surface::stop_showing() {
  request_.offscreen = true;
  sender_.forget(request_.id);
}

bool Surface::holds(ColorBuffer buffer) const { return !request_.double_buffered || held_ == buffer; }

std::shared_ptr<pixels::Picture> Surface::free_picture() {
  const auto free = std::ranges::find_if(pool_, [](const auto& picture) { return picture.use_count() == 1; });
  // Counting one more owner is what puts the sender's last look at the picture before our first write to it.
  if (free != pool_.end()) std::shared_ptr(*free).reset();
  return free != pool_.end()
             ? *free
             : pool_.emplace_back(std::make_shared<pixels::Picture>(request_.width, request_.height));
}

pixels::SharedPicture Surface::read_back() {
  auto picture = free_picture();
  backend_.read_pixels(*native_, *picture);
  return picture;
}

pixels::SharedPicture Surface::pixels(ColorBuffer buffer) {
  if (request_.double_buffered && buffer != ColorBuffer::kBack) start_ = Start::kInherited;
  if (holds(buffer)) return read_back();
  sender_.wait_until_read();
  return waiting_ ? waiting_ : std::make_shared<pixels::Picture>(request_.width, request_.height);
}

void Surface::change_pixels(ColorBuffer buffer, const std::function<void(pixels::Picture&)>& change) {
  for (const ColorBuffer each : {ColorBuffer::kBack, ColorBuffer::kFront}) {
    if (request_.double_buffered ? buffer != each && buffer != ColorBuffer::kBoth : each == ColorBuffer::kFront)
      continue;
    const auto picture = std::make_shared<pixels::Picture>(*pixels(each));
    change(*picture);
    holds(each) ? backend_.write_pixels(*native_, *picture) : void(waiting_ = picture);
  }
}

void Surface::load_front() { backend_.write_pixels(*native_, *pixels(ColorBuffer::kFront)); }

Accumulation& Surface::accumulation() {
  return accumulation_ ? *accumulation_ : accumulation_.emplace(request_.width, request_.height);
}

pixels::SharedPicture Surface::front() {
  sender_.wait_until_read();
  return holds(ColorBuffer::kFront) ? read_back() : waiting_;
}

void Surface::start_fresh() {
  start_ = Start::kFresh;
  moved_ = false;
}

bool Surface::inherit() {
  if (is_untouched()) start_ = Start::kInherited;
  if (!std::exchange(moved_, false)) return false;
  sender_.wait_until_read();
  native_.swap(spare_);
  return true;
}

void Surface::skip_frame(bool is_left_out) {
  skips_pixels_ = true;
  is_left_out_ = is_left_out;
}

void Surface::hold(ColorBuffer buffer) {
  if (!request_.double_buffered || buffer == held_) return;
  start_ = Start::kInherited;
  const pixels::SharedPicture next = pixels(buffer);
  waiting_ = read_back();
  backend_.write_pixels(*native_, *next);
  held_ = buffer;
}

void Surface::draw_to(ColorBuffer buffer) {
  hold(needs_both(buffer) ? ColorBuffer::kBack : buffer);
  if (needs_both(buffer)) start_ = Start::kInherited;
  drawn_ = buffer;
  front_drawn_ = front_drawn_ || buffer != ColorBuffer::kBack;
}

bool Surface::has_spare() {
  const BackendTraits& traits = backend_.traits();
  if (!traits.can_read_later || format().samples != 0 || keeps_accumulation() ||
      std::ranges::count(traits.supplied_formats, format()) != 0)
    return false;
  try {
    if (!spare_) spare_ = backend_.create_surface(request_.format, request_.width, request_.height);
  } catch (const BackendError&) {
    // The frame is read back at once instead.
  }
  return spare_ != nullptr;
}

void Surface::move_to_spare(FrameJob& job) {
  // This frame is queued as early as it can be, so that the rasterizer goes straight on to it.
  sender_.wait_until_reading();
  Backend::LaterRead read = backend_.read_later(*native_);
  // The next frame is drawn where the last one was.
  sender_.wait_until_read();
  const auto picture = free_picture();
  job.read = [picture, read = std::move(read)](const std::function<void()>& begun) { read(*picture, begun); };
  job.picture = waiting_ = picture;
  native_.swap(spare_);
  moved_ = true;
}

void Surface::swap(const pixels::CodecPolicy& policy, ErrorQuestions error,
                   const std::function<void()>& follow) {
  policy_ = policy;
  const bool draws_to_back = !request_.double_buffered || drawn_ == ColorBuffer::kBack;
  const bool fresh = start_ == Start::kFresh && draws_to_back;
  const bool sends_pixels = shows_frame() && sender_.cue.wants_pixels();
  FrameJob job{{request_.id, request_.width, request_.height, FrameKind::kSwap, fresh}, nullptr, policy, error};
  if (fresh && follow && sends_pixels && request_.double_buffered && has_spare()) {
    move_to_spare(job);
    follow();
  } else if (!is_left_out_ && (request_.double_buffered || sends_pixels)) {
    const pixels::SharedPicture back = pixels(ColorBuffer::kBack);
    if (request_.double_buffered && held_ == ColorBuffer::kFront) backend_.write_pixels(*native_, *back);
    if (request_.double_buffered) waiting_ = back;
    if (sends_pixels) job.picture = back;
  }
  sender_.submit(std::move(job));
  front_drawn_ = drawn_ != ColorBuffer::kBack;
  start_ = Start::kUntouched;
  skips_pixels_ = is_left_out_ = false;
}

void Surface::show_front_again() {
  if (pixels::SharedPicture picture = shows_frame() ? front() : nullptr)
    sender_.submit(
        {{request_.id, request_.width, request_.height, FrameKind::kRefinement}, std::move(picture), {}});
}

void Surface::flush() {
  if (!may_show_flush()) return;
  sender_.submit({{request_.id, request_.width, request_.height, FrameKind::kFlush},
                  sender_.cue.wants_pixels() ? pixels(ColorBuffer::kFront) : nullptr,
                  policy_,
                  {},
                  nullptr,
                  std::exchange(is_overdrawn_, false)});
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

}  // namespace glrelay::render
