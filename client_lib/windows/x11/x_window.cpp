#include "client_lib/windows/x11/x_window.h"

#include <sys/socket.h>

#include <atomic>
#include <mutex>
#include <thread>
#include <utility>

#include "client_lib/windows/x11/x_image.h"
#include "os/blocked_signals.h"

namespace glrelay::windows {
namespace {

using XConnection = std::unique_ptr<xcb_connection_t, decltype(&xcb_disconnect)>;

class XWindow final : public NativeWindow {
 public:
  XWindow(XConnection connection, uint32_t drawable, const xcb_get_geometry_reply_t& geometry)
      : connection_(std::move(connection)),
        target_{connection_.get(), drawable, xcb_generate_id(connection_.get()), geometry.depth},
        size_(Size{geometry.width, geometry.height}) {
    xcb_connection_t* x = connection_.get();
    xcb_create_gc(x, target_.gc, drawable, 0, nullptr);
    const auto attributes =
        owned(xcb_get_window_attributes_reply(x, xcb_get_window_attributes(x, drawable), nullptr));
    if (!attributes) return;  // It is a pixmap, whose size and contents no event changes.
    visual_ = attributes->visual;
    const uint32_t events = XCB_EVENT_MASK_EXPOSURE | XCB_EVENT_MASK_STRUCTURE_NOTIFY;
    xcb_change_window_attributes(x, drawable, XCB_CW_EVENT_MASK, &events);
    xcb_flush(x);
    const os::BlockedSignals blocked;
    events_ = std::thread([this] { watch_events(); });
  }

  XWindow(const XWindow&) = delete;
  XWindow& operator=(const XWindow&) = delete;

  ~XWindow() override {
    image_.reset();
    shutdown(xcb_get_file_descriptor(connection_.get()), SHUT_RDWR);
    if (events_.joinable()) events_.join();
  }

  uint32_t* begin_frame(Size size) override {
    const std::lock_guard lock(mutex_);
    if (!image_ || image_->size() != size) {
      image_.reset();
      image_.emplace(target_, size);
      shown_ = false;
    }
    return image_->pixels();
  }

  void end_frame(std::span<const Rectangle> changed) override {
    {
      const std::lock_guard lock(mutex_);
      // Nothing tells us when the program has drawn on a pixmap with X.
      if (!std::exchange(shown_, true) || visual_ == 0) {
        image_->put({0, 0, image_->size().width, image_->size().height});
      } else if (changed.empty()) {
        return;
      } else {
        for (const Rectangle& area : changed) image_->put(area);
      }
    }
    // The next frame is decoded into the same memory, and a frame counts only once it is on the screen.
    owned(xcb_get_input_focus_reply(connection_.get(), xcb_get_input_focus(connection_.get()), nullptr));
  }

  std::optional<Size> wanted_size(bool certain) override {
    if (certain && visual_ != 0) ask_size();
    return size_;
  }

  bool is_destroyed() override { return destroyed_; }
  uint32_t visual() const override { return visual_; }

 private:
  void ask_size() {
    const std::lock_guard lock(size_mutex_);
    xcb_connection_t* x = connection_.get();
    if (const auto geometry =
            owned(xcb_get_geometry_reply(x, xcb_get_geometry(x, target_.drawable), nullptr))) {
      size_ = Size{geometry->width, geometry->height};
    } else {
      destroyed_ = true;
    }
  }

  void watch_events() {
    while (const auto event = owned(xcb_wait_for_event(connection_.get()))) {
      const uint8_t type = event->response_type & 0x7F;
      // An event's own size may be older than an answer that has already been used.
      if (type == XCB_CONFIGURE_NOTIFY) ask_size();
      if (type == XCB_DESTROY_NOTIFY) destroyed_ = true;
      if (type != XCB_EXPOSE) continue;
      const auto& exposed = *reinterpret_cast<const xcb_expose_event_t*>(event.get());
      const std::lock_guard lock(mutex_);
      if (shown_) image_->put({exposed.x, exposed.y, exposed.width, exposed.height});
      xcb_flush(connection_.get());
    }
  }

  XConnection connection_;
  Target target_;
  uint32_t visual_ = 0;
  std::mutex size_mutex_;
  std::atomic<Size> size_;
  std::atomic<bool> destroyed_ = false;
  std::mutex mutex_;
  std::optional<XImageBuffer> image_;
  bool shown_ = false;
  std::thread events_;
};

}  // namespace

std::shared_ptr<NativeWindow> open_x_window(const std::string& display_name, uint32_t drawable) {
  XConnection connection(xcb_connect(display_name.c_str(), nullptr), xcb_disconnect);
  xcb_connection_t* x = connection.get();
  if (xcb_connection_has_error(x) != 0)
    throw Error("cannot open a second connection to the X display " + display_name);
  const auto geometry = owned(xcb_get_geometry_reply(x, xcb_get_geometry(x, drawable), nullptr));
  if (!geometry) return nullptr;
  if ((geometry->depth != 24 && geometry->depth != 32) ||
      xcb_get_setup(x)->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST) {
    throw Error("a window needs a depth of 24 or 32 bits on a little-endian X server; this one has " +
                std::to_string(geometry->depth));
  }
  return std::make_shared<XWindow>(std::move(connection), drawable, *geometry);
}

}  // namespace glrelay::windows
