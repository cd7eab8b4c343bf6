#include "client_lib/api/remote_surface.h"

#include <thread>

#include "client_lib/context/gl_context.h"

namespace glrelay::client {

namespace {

FrameReceiver::OnFrame frame_saver(const std::string& folder, Counters& counters) {
  if (folder.empty()) return nullptr;
  return [folder, &counters](FrameReceiver::Cause cause, Size size, const uint32_t* pixels) {
    if (cause != FrameReceiver::Cause::kRefinement)
      save_png(frame_path(folder, counters.frames_saved++), size, pixels);
  };
}

}  // namespace

RemoteSurface::RemoteSurface(std::shared_ptr<Link> link, SurfaceOptions options)
    : link_(std::move(link)),
      options_(std::move(options)),
      presenter_(options_.presenter),
      size_(options_.size) {
  check(options_.size);
  options_.offscreen = options_.offscreen && !link_->keeps_frames();
  if (!options_.offscreen) {
    receiver_ = std::make_shared<FrameReceiver>(presenter_,
                                                frame_saver(link_->options().frames_out, link_->counters()));
    receiver_->allow(options_.size);
  }
  id_ = link_->create_surface(options_, receiver_);
}

void RemoteSurface::revive_on(const std::shared_ptr<Link>& link) {
  if (link == link_ || !link_->has_failed() || link->options().server != link_->options().server) return;
  options_.size = size_;
  if (receiver_) receiver_->clear();
  id_ = link->create_surface(options_, receiver_);
  link_ = link;
}

RemoteSurface::~RemoteSurface() { link_->destroy_surface(id_); }

void RemoteSurface::check(Size size) const {
  const int limit = link_->server().max_surface_size;
  if (size.width < 1 || size.height < 1 || size.width > limit || size.height > limit) {
    throw Error("a surface of " + std::to_string(size.width) + "x" + std::to_string(size.height) +
                " is empty or past the server's limit of " + std::to_string(limit));
  }
}

void RemoteSurface::resize(Size size) {
  check(size);
  if (size == size_.load()) return;
  if (current_context != nullptr) current_context->stream.flush();
  const std::lock_guard lock(mutex_);
  size_ = size;
  familiar_viewports_.clear();
  if (receiver_) receiver_->allow(size);
  link_->resize_surface(id_, size);
}

void RemoteSurface::follow_presenter(bool certain) {
  if (const std::optional<Size> wanted = presenter_ ? presenter_->wanted_size(certain) : std::nullopt)
    resize(*wanted);
}

void RemoteSurface::note_viewport(Size viewport) {
  bool unfamiliar = false;
  if (presenter_ && viewport != size_.load()) {
    const std::lock_guard lock(mutex_);
    unfamiliar = std::ranges::count(familiar_viewports_, viewport) == 0 && familiar_viewports_.size() < 64;
    if (unfamiliar) familiar_viewports_.push_back(viewport);
  }
  follow_presenter(unfamiliar);
}

void RemoteSurface::swap() {
  if (swap_interval_ > 0) {
    std::unique_lock lock(mutex_);
    const auto due = std::max(next_swap_, std::chrono::steady_clock::now());
    next_swap_ = due + swap_interval_.load() * std::chrono::microseconds(16667);
    lock.unlock();
    std::this_thread::sleep_until(due);
  }
  if (current_context != nullptr) current_context->before_swap(*link_);
  link_->swap(id_, presenter_ != nullptr);
  // A program may end without running its exit handlers, and no frame may be lost.
  if (!link_->options().frames_out.empty()) link_->wait_for_frames(id_);
  follow_presenter(false);
}

Image RemoteSurface::frame() {
  if (!receiver_) throw Error("an offscreen surface sends no frames; use glReadPixels");
  link_->wait_for_frames(id_);
  return receiver_->copy();
}

}  // namespace glrelay::client
