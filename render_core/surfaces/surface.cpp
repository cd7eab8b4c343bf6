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
  sender_.reader.wait_until_read();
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

std::shared_ptr<MemoryFrame> Surface::free_frame() {
  if (auto unused = pixels::find_unused(pool_)) return unused;
  const auto place =
      request_.shares_memory ? sender_.places.take(request_.width, request_.height, pool_.size()) : nullptr;
  return pool_.emplace_back(std::make_shared<MemoryFrame>(request_.width, request_.height, place));
}

pixels::SharedFrame Surface::read_back() {
  if (pixels::SharedFrame kept = backend_.keep_frame(*native_)) return kept;
  const std::shared_ptr<MemoryFrame> frame = free_frame();
  backend_.read_pixels(*native_, frame->renew());
  return frame;
}

pixels::SharedFrame Surface::frame_in(ColorBuffer buffer) {
  if (request_.double_buffered && buffer != ColorBuffer::kBack) start_ = Start::kInherited;
  if (holds(buffer)) return read_back();
  sender_.reader.wait_until_read();
  return waiting_ ? waiting_
                  : pixels::frame_of(std::make_shared<pixels::Picture>(request_.width, request_.height));
}

pixels::SharedPicture Surface::pixels(ColorBuffer buffer) { return frame_in(buffer)->picture(); }

FrameJob Surface::job_for(FrameKind kind, pixels::SharedFrame frame) const {
  return {.header = {request_.id, request_.width, request_.height, kind},
          .frame = std::move(frame),
          .policy = policy_,
          .is_shared = request_.shares_memory};
}

void Surface::change_pixels(ColorBuffer buffer, const std::function<void(pixels::Picture&)>& change) {
  for (const ColorBuffer each : {ColorBuffer::kBack, ColorBuffer::kFront}) {
    if (request_.double_buffered ? buffer != each && buffer != ColorBuffer::kBoth : each == ColorBuffer::kFront)
      continue;
    const auto picture = std::make_shared<pixels::Picture>(*pixels(each));
    change(*picture);
    holds(each) ? backend_.write_pixels(*native_, *picture) : void(waiting_ = pixels::frame_of(picture));
  }
}

void Surface::load_front() { backend_.write_pixels(*native_, *pixels(ColorBuffer::kFront)); }

Accumulation& Surface::accumulation() {
  return accumulation_ ? *accumulation_ : accumulation_.emplace(request_.width, request_.height);
}

pixels::SharedFrame Surface::front() {
  sender_.reader.wait_until_read();
  return holds(ColorBuffer::kFront) ? read_back() : waiting_;
}

void Surface::start_fresh() {
  start_ = Start::kFresh;
  moved_ = false;
}

bool Surface::inherit() {
  if (is_untouched()) start_ = Start::kInherited;
  if (!std::exchange(moved_, false)) return false;
  sender_.reader.wait_until_read();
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
  if (!traits.can_read_later || traits.keeps_frames || format().samples != 0 || keeps_accumulation() ||
      std::ranges::count(traits.supplied_formats, format()) != 0)
    return false;
  try {
    if (!spare_) spare_ = backend_.create_surface(request_.format, request_.width, request_.height);
  } catch (const BackendError&) {
    // The frame is read back at once instead.
  }
  return spare_ != nullptr;
}

void Surface::move_to_spare(FrameJob& job, const std::function<void()>& follow) {
  // This frame is queued as early as it can be, so that the rasterizer goes straight on to it.
  Backend::LaterRead read = backend_.read_later(*native_);
  // The next frame is drawn where the last one was.
  sender_.reader.wait_until_read();
  const std::shared_ptr<MemoryFrame> frame = free_frame();
  native_.swap(spare_);
  moved_ = true;
  follow();
  job.read = sender_.reader.start(std::bind_front(std::move(read), frame->renew()));
  job.frame = waiting_ = frame;
}

void Surface::swap(const pixels::CodecPolicy& policy, ErrorQuestions error,
                   const std::function<void()>& follow) {
  policy_ = policy;
  const bool draws_to_back = !request_.double_buffered || drawn_ == ColorBuffer::kBack;
  const bool fresh = start_ == Start::kFresh && draws_to_back;
  const bool sends_pixels = shows_frame() && sender_.cue.wants_pixels();
  FrameJob job = job_for(FrameKind::kSwap, nullptr);
  job.header.fresh = fresh;
  job.error = error;
  if (fresh && follow && sends_pixels && request_.double_buffered && has_spare()) {
    move_to_spare(job, follow);
  } else if (!is_left_out_ && (request_.double_buffered || sends_pixels)) {
    const pixels::SharedFrame back = frame_in(ColorBuffer::kBack);
    if (request_.double_buffered && held_ == ColorBuffer::kFront)
      backend_.write_pixels(*native_, *back->picture());
    if (request_.double_buffered) waiting_ = back;
    if (sends_pixels) job.frame = back;
  }
  sender_.submit(std::move(job));
  front_drawn_ = drawn_ != ColorBuffer::kBack;
  start_ = Start::kUntouched;
  skips_pixels_ = is_left_out_ = false;
}

void Surface::show_front_again() {
  FrameJob job = job_for(FrameKind::kRefinement, shows_frame() ? front() : nullptr);
  job.policy = {};
  if (job.frame) sender_.submit(std::move(job));
}

void Surface::flush() {
  if (!may_show_flush()) return;
  FrameJob job =
      job_for(FrameKind::kFlush, sender_.cue.wants_pixels() ? frame_in(ColorBuffer::kFront) : nullptr);
  job.is_sent_unchanged = std::exchange(is_overdrawn_, false);
  sender_.submit(std::move(job));
  front_drawn_ = drawn_ != ColorBuffer::kBack;
}

}  // namespace glrelay::render
