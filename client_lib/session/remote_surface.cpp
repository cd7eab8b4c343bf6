#include "client_lib/session/remote_surface.h"

#include <thread>

#include "client_lib/gl/gl_context.h"

namespace glrelay::client {

class RemoteSurface::Picture final : public FrameReceiver {
 public:
  Picture(std::shared_ptr<Presenter> presenter, std::string frames_out, Counters& counters)
      : presenter_(std::move(presenter)), frames_out_(std::move(frames_out)), counters_(counters) {}

  void receive(Size size, const proto::Patch& patch, bool is_refinement) override {
    const std::lock_guard lock(mutex_);
    if (!in_frame_) begin(size);
    if (size != size_) throw proto::ProtocolError("a frame changes its size half way");
    decoder_.apply(
        patch, {pixels_, static_cast<uint32_t>(size.width), static_cast<uint32_t>(size.height), size.width});
    for (const proto::Rectangle& area : patch.rectangles) {
      changed_.push_back({static_cast<int>(area.x), static_cast<int>(area.y), static_cast<int>(area.width),
                          static_cast<int>(area.height)});
    }
    if (changed_.size() > size_t{1} * size.width * size.height)
      throw proto::ProtocolError("a frame never ends");
    in_frame_ = patch.more;
    if (in_frame_) return;
    if (presenter_) presenter_->end_frame(changed_);
    if (!frames_out_.empty() && !is_refinement) save();
  }

  Image copy() {
    const std::lock_guard lock(mutex_);
    return {size_, {pixels_, pixels_ + size_t{1} * size_.width * size_.height}};
  }

 private:
  void begin(Size size) {
    changed_.clear();
    if (!presenter_ && size != size_) own_pixels_.assign(size_t{1} * size.width * size.height, 0);
    pixels_ = presenter_ ? presenter_->begin_frame(size) : own_pixels_.data();
    size_ = size;
  }

  void save() {
    const std::string number = std::to_string(counters_.frames_saved++);
    save_png(
        frames_out_ + "/frame-" + std::string(6 - std::min<size_t>(6, number.size()), '0') + number + ".png",
        size_, pixels_);
  }

  std::shared_ptr<Presenter> presenter_;
  std::string frames_out_;
  Counters& counters_;
  std::mutex mutex_;
  proto::TileDecoder decoder_;
  std::vector<uint32_t> own_pixels_;
  uint32_t* pixels_ = nullptr;
  Size size_;
  std::vector<Rectangle> changed_;
  bool in_frame_ = false;
};

RemoteSurface::RemoteSurface(std::shared_ptr<Link> link, SurfaceOptions options)
    : link_(std::move(link)), presenter_(options.presenter), size_(options.size) {
  check(options.size);
  const std::string& frames_out = link_->options().frames_out;
  options.offscreen = options.offscreen && frames_out.empty();
  if (!options.offscreen) picture_ = std::make_shared<Picture>(presenter_, frames_out, link_->counters());
  id_ = link_->create_surface(options, picture_);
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
