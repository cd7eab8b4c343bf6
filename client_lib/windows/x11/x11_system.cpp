#include "client_lib/windows/x11/x11_system.h"

#include <X11/Xlib.h>

#include "client_lib/windows/x11/x_window.h"

namespace glrelay::windows {
namespace {

class X11System final : public WindowSystem {
 public:
  // Only the program's own connection is kept.
  X11System(Display* display, bool is_the_programs)
      : programs_display_(is_the_programs ? display : nullptr), name_(DisplayString(display)) {
    const Visual* visual = DefaultVisual(display, DefaultScreen(display));
    if (visual->red_mask == 0xFF0000) default_visual_ = static_cast<uint32_t>(visual->visualid);
  }

  uint32_t default_visual() const override { return default_visual_; }
  bool has_windows() const override { return true; }

  // An X id has 32 bits, whether it is kept in Xlib's type or in xcb's.
  NativeHandle handle_at(const void* argument) const override {
    return argument != nullptr ? *static_cast<const uint32_t*>(argument) : 0;
  }

  void sync() override {
    if (programs_display_ != nullptr) XSync(programs_display_, False);
  }

  std::shared_ptr<NativeWindow> open(NativeHandle handle, NativeKind kind) override {
    // The window's own connection cannot see the drawable until the X server has had the program's requests.
    sync();
    auto window = open_x_window(name_, static_cast<uint32_t>(handle));
    return window && (window->visual() != 0) == (kind == NativeKind::kWindow) ? window : nullptr;
  }

 private:
  Display* programs_display_;
  std::string name_;
  uint32_t default_visual_ = 0;
};

}  // namespace

std::unique_ptr<WindowSystem> open_x11(void* display) {
  if (display != nullptr) return std::make_unique<X11System>(static_cast<Display*>(display), true);
  const std::unique_ptr<Display, decltype(&XCloseDisplay)> own(XOpenDisplay(nullptr), XCloseDisplay);
  return own ? std::make_unique<X11System>(own.get(), false) : nullptr;
}

}  // namespace glrelay::windows
