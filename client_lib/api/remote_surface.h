// A surface on the server, and the picture that its frames build up here.
#pragma once

#include <chrono>
#include <mutex>

#include "client_lib/link/frames/window_presenter.h"
#include "client_lib/link/link.h"

namespace glrelay::client {

class RemoteSurface final : public Surface {
 public:
  // For `color`, see CreateSurface in relay.proto.
  RemoteSurface(std::shared_ptr<Link> link, SurfaceOptions options, uint32_t color = 0);
  RemoteSurface(const RemoteSurface&) = delete;
  RemoteSurface& operator=(const RemoteSurface&) = delete;
  ~RemoteSurface() override;

  Size size() const override { return size_; }
  void resize(Size size) override;
  void swap() override;
  void set_swap_interval(int interval) override { swap_interval_ = interval; }
  Image frame() override;

  uint32_t id() const { return id_; }
  const SurfaceOptions& options() const { return options_; }
  uint32_t color() const { return color_; }
  WindowPresenter* window() const { return window_; }
  bool is_shown() const { return receiver_ != nullptr; }
  const Link& link() const { return *link_; }
  // If the surface's session is lost, makes it again in this one.
  void revive_on(const std::shared_ptr<Link>& link);
  // For a refusal that came after the call that made or resized the surface had returned.
  void throw_if_refused();
  // Takes the size of the window, if there is one.
  void follow_presenter(bool certain);
  // Qt binds its window in every frame. Far away, a new size is known from an event or a new viewport instead.
  void note_binding() { follow_presenter(window_ == nullptr || !window_->is_costly_to_ask()); }
  // A viewport of an unfamiliar size is the sign that the program has seen its window change.
  void note_viewport(Size viewport);
  void begin_frame();
  int buffer_age();
  void wait_for_frames() { link_->wait_for_frames(id_); }

  // How often it is a current draw or read surface.
  std::atomic<int> bindings = 0;

 private:
  bool is_allowed(Size size) const;
  void check(Size size) const;
  void set_size(Size size);
  std::string await_refusal();
  void wait_for_interval();

  std::shared_ptr<Link> link_;
  SurfaceOptions options_;
  const uint32_t color_;
  std::shared_ptr<Presenter> presenter_;
  WindowPresenter* const window_ = window_of(options_);
  // Once a frame's drawing has begun, a new size waits for the next frame.
  const bool keeps_size_in_frame_ = window_ != nullptr && window_->is_sized_by_program();
  std::shared_ptr<FrameReceiver> receiver_;
  std::atomic<Size> size_;
  // The presenter's, which may be more than the server allows.
  std::atomic<Size> wanted_size_;
  uint32_t id_ = 0;
  std::atomic<int> swap_interval_ = 0;
  std::atomic<bool> has_begun_frame_ = false;
  // The server keeps the back buffer as it is at a swap.
  std::atomic<bool> holds_last_frame_ = false;
  std::mutex mutex_;
  std::chrono::steady_clock::time_point next_swap_;
  std::vector<Size> familiar_viewports_;
};

}  // namespace glrelay::client
