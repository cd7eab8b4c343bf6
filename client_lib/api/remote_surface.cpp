#include "client_lib/api/remote_surface.h"

#include <thread>

#include "client_lib/gl/context/gl_context.h"
#include "client_lib/link/guest/calls.h"
#include "client_lib/link/saving/png.h"

namespace glrelay::client {

namespace {

FrameReceiver::OnFrame frame_saver(const FrameSaver& save) {
  if (!save) return nullptr;
  return [save](FrameReceiver::Cause cause, Size size, const uint32_t* pixels) {
    if (cause != FrameReceiver::Cause::kRefinement) save(png_of(size, pixels));
  };
}

}  // namespace

RemoteSurface::RemoteSurface(std::shared_ptr<Link> link, SurfaceOptions options, uint32_t color)
    : link_(std::move(link)),
      options_(std::move(options)),
      color_(color),
      presenter_(options_.presenter),
      size_(options_.size),
      wanted_size_(options_.size) {
  check(options_.size);
  options_.offscreen = options_.offscreen && !link_->keeps_frames();
  if (!options_.offscreen) {
    receiver_ = std::make_shared<FrameReceiver>(presenter_, frame_saver(link_->frame_saver()));
    receiver_->allow(options_.size);
  }
  id_ = link_->create_surface(options_, color_, receiver_);
  if (const std::string refusal = await_refusal(); !refusal.empty()) {
    link_->destroy_surface(id_);
    throw Error(refusal);
  }
}

// The server has tried the format, and the size is within its limit, so only a lack of memory is left. That is
// worth a round trip for a large surface, and for one that is no window where round trips are cheap.
std::string RemoteSurface::await_refusal() {
  constexpr uint64_t kLargestSafeSamples = uint64_t{1} << 24;
  const Size size = size_;
  const uint64_t samples = uint64_t{1} * size.width * size.height * std::max(options_.format.samples, 1);
  if (samples > kLargestSafeSamples || (!presenter_ && !link_->is_far())) link_->wait_for_refusals();
  return link_->refusal(id_, size);
}

void RemoteSurface::throw_if_refused() {
  if (is_allowed(wanted_size_) && link_->refusal(id_, size_).empty()) return;
  // Its window may be smaller by now.
  follow_presenter(true);
  check(wanted_size_);
  if (const std::string refusal = link_->refusal(id_, size_); !refusal.empty()) throw Error(refusal);
}

void RemoteSurface::revive_on(const std::shared_ptr<Link>& link) {
  if (link == link_ || !link_->has_failed() || link->options().server != link_->options().server) return;
  options_.size = size_;
  holds_last_frame_ = false;
  if (receiver_) receiver_->clear();
  id_ = link->create_surface(options_, color_, receiver_);
  link_ = link;
}

RemoteSurface::~RemoteSurface() { link_->destroy_surface(id_); }

bool RemoteSurface::is_allowed(Size size) const {
  return std::min(size.width, size.height) >= 1 &&
         std::max(size.width, size.height) <= link_->server().max_surface_size;
}

void RemoteSurface::check(Size size) const {
  if (is_allowed(size)) return;
  throw Error("a surface of " + std::to_string(size.width) + "x" + std::to_string(size.height) +
              " is empty or past the server's limit of " + std::to_string(link_->server().max_surface_size));
}

void RemoteSurface::set_size(Size size) {
  if (size == size_.load()) return;
  if (current_context != nullptr) current_context->stream.flush();
  const std::lock_guard lock(mutex_);
  size_ = size;
  holds_last_frame_ = false;
  familiar_viewports_.clear();
  if (receiver_) receiver_->allow(size);
  link_->resize_surface(id_, size);
}

void RemoteSurface::resize(Size size) {
  const guest::Call in_call;
  check(size);
  const bool changes = size != size_.load();
  set_size(size);
  if (const std::string refusal = changes ? await_refusal() : link_->refusal(id_, size); !refusal.empty())
    throw Error(refusal);
}

// This also runs inside GL calls, which have no way to fail. The next swap or binding does, if the window is
// too large.
void RemoteSurface::follow_presenter(bool certain) {
  if (keeps_size_in_frame_ && has_begun_frame_) return;
  const std::optional<Size> wanted = presenter_ ? presenter_->wanted_size(certain) : std::nullopt;
  if (!wanted) return;
  wanted_size_ = *wanted;
  if (is_allowed(*wanted)) set_size(*wanted);
}

void RemoteSurface::note_viewport(Size viewport) {
  bool unfamiliar = false;
  if (presenter_ && viewport != size_.load()) {
    const bool may_have_new_size = window_ != nullptr && window_->may_have_new_size();
    const std::lock_guard lock(mutex_);
    unfamiliar = std::ranges::count(familiar_viewports_, viewport) == 0 && familiar_viewports_.size() < 64;
    if (unfamiliar) familiar_viewports_.push_back(viewport);
    unfamiliar = unfamiliar || may_have_new_size;
  }
  follow_presenter(unfamiliar);
}

void RemoteSurface::begin_frame() {
  if (keeps_size_in_frame_) follow_presenter(false);
  has_begun_frame_ = true;
}

int RemoteSurface::buffer_age() {
  follow_presenter(false);
  has_begun_frame_ = true;
  return holds_last_frame_ && options_.double_buffered ? 1 : 0;
}

void RemoteSurface::wait_for_interval() {
  using Clock = std::chrono::steady_clock;
  const double rate = link_->recording_mode().frames_per_second;
  const std::chrono::duration<double> interval(rate > 0 ? 1 / rate : swap_interval_ / 60.0);
  if (interval.count() <= 0) return;
  std::unique_lock lock(mutex_);
  const auto due = std::max(next_swap_, Clock::now());
  next_swap_ = due + std::chrono::duration_cast<Clock::duration>(interval);
  lock.unlock();
  for (; Clock::now() < due; guest::let_overdue_signals_in())
    std::this_thread::sleep_until(std::min(due, Clock::now() + std::chrono::milliseconds(250)));
}

void RemoteSurface::swap() {
  const guest::Call in_call;
  begin_frame();
  throw_if_refused();
  wait_for_interval();
  if (current_context != nullptr) current_context->before_swap(*link_);
  link_->swap(id_, options_);
  holds_last_frame_ = true;
  has_begun_frame_ = false;
  // A program may end without running its exit handlers, and no frame may be lost.
  if (!link_->options().frames_out.empty()) link_->wait_for_frames(id_);
  if (!keeps_size_in_frame_) follow_presenter(false);
}

Image RemoteSurface::frame() {
  const guest::Call in_call;
  if (!receiver_) throw Error("an offscreen surface sends no frames; use glReadPixels");
  link_->wait_for_frames(id_);
  throw_if_refused();
  return receiver_->copy();
}

}  // namespace glrelay::client
