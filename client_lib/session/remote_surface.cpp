#include "client_lib/session/remote_surface.h"

#include <thread>

#include "client_lib/gl/gl_context.h"
#include "client_lib/session/frame_builder.h"

namespace glrelay::client {

class RemoteSurface::Picture final : public FrameReceiver {
 public:
  Picture(std::shared_ptr<Presenter> presenter, std::string frames_out, Counters& counters)
      : builder_(std::move(presenter)), frames_out_(std::move(frames_out)), counters_(counters) {}

  // Far too large a frame is the server's doing, and is refused before it takes memory.
  void allow(Size size) {
    const std::lock_guard lock(mutex_);
    largest_ = {std::max(largest_.width, size.width), std::max(largest_.height, size.height)};
  }

  void receive(Size size, const proto::Patch& patch, bool is_refinement) override {
    const std::lock_guard lock(mutex_);
    if (size.width > largest_.width || size.height > largest_.height)
      throw proto::ProtocolError("a frame is larger than its surface");
    if (builder_.add(size, patch) && !frames_out_.empty() && !is_refinement)
      save_png(frame_path(frames_out_, counters_.frames_saved++), size, builder_.pixels().data());
  }

  // A new session starts from zeros.
  void clear() {
    const std::lock_guard lock(mutex_);
    builder_.clear();
  }

  Image copy() {
    const std::lock_guard lock(mutex_);
    return {builder_.size(), {builder_.pixels().begin(), builder_.pixels().end()}};
  }

 private:
  FrameBuilder builder_;
  std::string frames_out_;
  Counters& counters_;
  std::mutex mutex_;
  Size largest_;
};

RemoteSurface::RemoteSurface(std::shared_ptr<Link> link, SurfaceOptions options)
    : link_(std::move(link)),
      options_(std::move(options)),
      presenter_(options_.presenter),
      size_(options_.size) {
  check(options_.size);
  options_.offscreen = options_.offscreen && !link_->keeps_frames();
  if (!options_.offscreen) {
    picture_ = std::make_shared<Picture>(presenter_, link_->options().frames_out, link_->counters());
    picture_->allow(options_.size);
  }
  id_ = link_->create_surface(options_, picture_);
}

void RemoteSurface::revive_on(const std::shared_ptr<Link>& link) {
  if (link == link_ || !link_->has_failed() || link->options().server != link_->options().server) return;
  options_.size = size_;
  if (picture_) picture_->clear();
  id_ = link->create_surface(options_, picture_);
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
  if (picture_) picture_->allow(size);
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
  link_->swap(id_);
  // A program may end without running its exit handlers, and no frame may be lost.
  if (!link_->options().frames_out.empty()) link_->wait_for_frames(id_);
  follow_presenter(false);
}

Image RemoteSurface::frame() {
  if (!picture_) throw Error("an offscreen surface sends no frames; use glReadPixels");
  link_->wait_for_frames(id_);
  return picture_->copy();
}

}  // namespace glrelay::client
