#include "client_lib/fronts/windows/wayland/wayland_window.h"

#include <poll.h>
#include <wayland-egl-backend.h>

#include <algorithm>
#include <list>
#include <mutex>

#include "client_lib/api/fronts.h"
#include "client_lib/fronts/windows/wayland/request_watch.h"
#include "client_lib/fronts/windows/wayland/shm_buffer.h"
#include "client_lib/link/guest/calls.h"
#include "os/clock.h"
#include "proto/wire/shared_frames.h"

namespace glrelay::windows {
namespace {

// A compositor sends a hidden window no frame callbacks. Its program then runs slowly, but does not stop.
constexpr double kLongestWait = 1;
// A swap waits while the compositor has more than the first number. Past the second, frames are dropped.
constexpr ptrdiff_t kUsualBusyBuffers = 2;
constexpr size_t kMostBuffers = 8;

class WaylandWindow final : public NativeWindow {
 public:
  WaylandWindow(wl_display* display, wl_proxy* shm, wl_egl_window* window, bool has_alpha)
      : display_(display),
        socket_(display),
        queue_(wayland().wl_display_create_queue(display)),
        shm_(wrap(shm, queue_)),
        surface_(wrap(window->surface, queue_)),
        version_(wayland().wl_proxy_get_version(surface_)),
        has_alpha_(has_alpha),
        window_(window),
        wanted_size_{window->width, window->height} {
    watch_surface(reinterpret_cast<wl_proxy*>(window->surface));
    window->driver_private = this;
    window->resize_callback = [](wl_egl_window* resized, void* self) {
      static_cast<WaylandWindow*>(self)->on_resize(*resized);
    };
    window->destroy_window_callback = [](void* self) {
      if (guest::is_nested()) return guest::skip_call("wl_egl_window_destroy", false);
      const guest::Call in_call;
      static_cast<WaylandWindow*>(self)->close();
    };
  }

  WaylandWindow(const WaylandWindow&) = delete;
  WaylandWindow& operator=(const WaylandWindow&) = delete;
  ~WaylandWindow() override { close(); }

  void close() final {
    const std::lock_guard lock(mutex_);
    if (window_ == nullptr) return;
    const bool is_connected = socket_.is_open();
    forget_surface(reinterpret_cast<wl_proxy*>(window_->surface));
    window_->driver_private = nullptr;
    window_->resize_callback = nullptr;
    window_->destroy_window_callback = nullptr;
    window_ = nullptr;
    for (ShmBuffer& buffer : buffers_) buffer.proxy = is_connected ? buffer.proxy : nullptr;
    ready_ = nullptr;
    buffers_.clear();
    if (!is_connected) return;
    if (callback_ != nullptr) wayland().wl_proxy_destroy(callback_);
    if (pool_ != nullptr) destroy_pool(pool_);
    wayland().wl_proxy_wrapper_destroy(surface_);
    wayland().wl_proxy_wrapper_destroy(shm_);
    wayland().wl_event_queue_destroy(queue_);
  }

  uint32_t* begin_frame(Size size) override {
    const client::Loan lent = std::exchange(lent_, nullptr);
    const size_t count = size_t{1} * size.width * size.height;
    if (lent && size == size_ && lent->is_mapped()) {
      picture_.assign(lent->pixels, lent->pixels + count);
    } else if (lent || size != size_) {
      picture_.assign(count, 0);
    }
    const std::lock_guard lock(mutex_);
    take_size(size);
    return picture_.data();
  }

  void end_frame(std::span<const Rectangle> changed) override {
    {
      const std::lock_guard lock(mutex_);
      awaited_frames_ -= awaited_frames_ > 0 ? 1 : 0;
    }
    end_refinement(changed);
  }

  bool show_lent(const client::Loan& frame, std::span<const Rectangle> changed) override {
    {
      const guest::Call in_call;
      const std::lock_guard lock(mutex_);
      if (!is_open() || !has_pool_for(frame->memory)) return false;
      take_size(frame->size);
    }
    lent_ = frame;
    picture_ = {};
    end_frame(changed);
    return true;
  }

  void end_refinement(std::span<const Rectangle> changed) override {
    // So that its requests are not taken for the program's.
    const guest::Call in_call;
    const std::lock_guard lock(mutex_);
    if (!is_open()) return;
    damage_.add(changed);
    ready_ = nullptr;
    buffers_.remove_if([&](const ShmBuffer& buffer) {
      return (buffer.size() != size_ || buffer.is_lent() || lent_) && !buffer.is_busy;
    });
    for (ShmBuffer& buffer : buffers_) {
      if (buffer.size() == size_) buffer.stale.add(changed);
    }
    ready_ = free_buffer();
    if (ready_ != nullptr && !lent_) ready_->update(picture_.data());
    // No swap will come for it. With a new size pending, the program is about to make one.
    if (!is_swapping_ && awaited_frames_ == 0 && size_ == shown_size_ && size_ == wanted_size_ &&
        sees_wayland_requests())
      commit();
  }

  void swap(Surface& surface) override {
    std::unique_lock lock(mutex_);
    is_swapping_ = true;
    ++awaited_frames_;
    lock.unlock();
    surface.swap();
    const bool has_waited = std::exchange(swapped_size_, surface.size()) != surface.size() ||
                            !client::is_waiting_costly() || !sees_wayland_requests();
    if (has_waited) client::wait_for_frames(surface);
    // Nothing can be committed later then.
    if (!sees_wayland_requests()) client::settle_frames(false);
    lock.lock();
    if (has_waited) awaited_frames_ = 0;
    wait_for_compositor(lock);
    is_swapping_ = false;
    if (!is_open()) return;
    if (interval_ > 0 && callback_ == nullptr) ask_for_callback();
    commit();
    window_->attached_width = shown_size_.width;
    window_->attached_height = shown_size_.height;
  }

  std::optional<Size> wanted_size(bool /*certain*/) override {
    const std::lock_guard lock(mutex_);
    return wanted_size_;
  }

  bool is_destroyed() override {
    const std::lock_guard lock(mutex_);
    return window_ == nullptr;
  }

  bool shows_alpha() const override { return has_alpha_; }
  bool is_sized_by_program() const override { return true; }
  void set_swap_interval(Surface& /*surface*/, int interval) override { interval_ = interval; }

 private:
  void on_resize(const wl_egl_window& window) {
    if (guest::is_nested()) return guest::skip_call("wl_egl_window_resize", false);
    const guest::Call in_call;
    const std::lock_guard lock(mutex_);
    wanted_size_ = {window.width, window.height};
    offset_ = {window.dx, window.dy};
  }

  // The rest need the lock.
  bool is_open() const { return window_ != nullptr && socket_.is_open(); }

  void take_size(Size size) {
    if (std::exchange(size_, size) == size) return;
    const Rectangle all{0, 0, size.width, size.height};
    damage_.add({&all, 1});
    // The compositor may still hold a buffer from when the window last had this size.
    for (ShmBuffer& buffer : buffers_) {
      if (buffer.size() == size) buffer.stale.add({&all, 1});
    }
  }

  bool has_pool_for(const std::shared_ptr<const client::SharedFrames>& memory) {
    if (std::exchange(pooled_, memory) == memory) return pool_ != nullptr;
    if (pool_ != nullptr) destroy_pool(std::exchange(pool_, nullptr));
    if (const os::Descriptor file = memory->file()) pool_ = create_pool(shm_, file, proto::kSharedBytes);
    return pool_ != nullptr;
  }

  ShmBuffer* free_buffer() {
    const auto free = std::ranges::find_if(buffers_, [&](const ShmBuffer& buffer) {
      return !lent_ && !buffer.is_lent() && !buffer.is_busy && buffer.size() == size_;
    });
    if (free != buffers_.end()) return &*free;
    if (buffers_.size() >= kMostBuffers) return nullptr;
    return lent_ ? &buffers_.emplace_back(pool_, lent_, has_alpha_)
                 : &buffers_.emplace_back(shm_, size_, has_alpha_);
  }

  void ask_for_callback() {
    static constexpr wl_callback_listener kListener = {
        [](void* self, wl_callback* /*callback*/, uint32_t /*time*/) {
          wayland().wl_proxy_destroy(std::exchange(static_cast<WaylandWindow*>(self)->callback_, nullptr));
        }};
    callback_ = request_new(surface_, WL_SURFACE_FRAME, wayland().wl_callback_interface);
    listen(callback_, kListener, this);
  }

  // Takes what the compositor has sent, and waits until it is ready for another frame.
  void wait_for_compositor(std::unique_lock<std::mutex>& lock) {
    const Wayland& calls = wayland();
    const double until = os::now() + kLongestWait;
    for (bool has_read = false; is_open() && calls.wl_display_dispatch_queue_pending(display_, queue_) >= 0;) {
      const bool is_ready = (callback_ == nullptr || interval_ == 0) &&
                            std::ranges::count_if(buffers_, [](const ShmBuffer& buffer) {
                              return buffer.is_busy.load();
                            }) <= kUsualBusyBuffers;
      const int left_ms = is_ready ? 0 : std::max(0, static_cast<int>(1000 * (until - os::now())));
      if (has_read && left_ms == 0) return;
      if (calls.wl_display_prepare_read_queue(display_, queue_) != 0) continue;
      lock.unlock();
      calls.wl_display_flush(display_);
      pollfd socket{socket_.number(), POLLIN, 0};
      poll(&socket, 1, left_ms) > 0 ? void(calls.wl_display_read_events(display_))
                                    : calls.wl_display_cancel_read(display_);
      has_read = true;
      lock.lock();
    }
  }

  void attach(ShmBuffer& buffer) {
    // An offset goes with the size that it was given for.
    const auto [x, y] = buffer.size() == wanted_size_ ? std::exchange(offset_, {}) : std::pair(0, 0);
    const bool has_offset_request = version_ >= WL_SURFACE_OFFSET_SINCE_VERSION;
    request(surface_, WL_SURFACE_ATTACH, buffer.proxy, has_offset_request ? 0 : x, has_offset_request ? 0 : y);
    if (has_offset_request && (x != 0 || y != 0)) request(surface_, WL_SURFACE_OFFSET, x, y);
    const std::vector<Rectangle> damage = damage_.take();
    if (version_ < WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION) {
      // That request counts in the surface's units, and only the program knows the scale.
      request(surface_, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    } else {
      for (const Rectangle& area : damage)
        request(surface_, WL_SURFACE_DAMAGE_BUFFER, area.x, area.y, area.width, area.height);
    }
    buffer.is_busy = true;
    shown_size_ = buffer.size();
  }

  void commit() {
    if (ready_ != nullptr) attach(*std::exchange(ready_, nullptr));
    request(surface_, WL_SURFACE_COMMIT);
    wayland().wl_display_flush(display_);
  }

  wl_display* const display_;
  const CompositorSocket socket_;
  wl_event_queue* const queue_;
  wl_proxy* const shm_;
  wl_proxy* const surface_;
  const uint32_t version_;
  const bool has_alpha_;
  std::atomic<int> interval_ = 1;
  // Only the thread that swaps uses it.
  Size swapped_size_;
  // Only the receiving thread uses these. The picture is in one of them.
  std::vector<uint32_t> picture_;
  client::Loan lent_;

  std::mutex mutex_;
  // Null once closed.
  wl_egl_window* window_;
  Size wanted_size_;
  std::pair<int, int> offset_;
  // Of the picture, and of the buffer that was committed last.
  Size size_;
  Size shown_size_;
  std::list<ShmBuffer> buffers_;
  // Null if the compositor could not be given that memory.
  wl_proxy* pool_ = nullptr;
  std::shared_ptr<const client::SharedFrames> pooled_;
  // It has the newest frame, and has not been committed.
  ShmBuffer* ready_ = nullptr;
  Changes damage_{32};
  wl_proxy* callback_ = nullptr;
  bool is_swapping_ = false;
  uint32_t awaited_frames_ = 0;
};

}  // namespace

std::shared_ptr<NativeWindow> open_wayland_window(wl_display* display, wl_proxy* shm, wl_egl_window* window,
                                                  bool has_alpha) {
  // Before versions, the struct began with a pointer.
  if (window->version < WL_EGL_WINDOW_VERSION || window->version > 1000 || window->surface == nullptr)
    return nullptr;
  return std::make_shared<WaylandWindow>(display, shm, window, has_alpha);
}

}  // namespace glrelay::windows
