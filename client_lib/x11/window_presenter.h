// Shows frames in an X window or pixmap, through shared memory where the X server can take it.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::x11 {

// It has a connection to the X server of its own, so it never touches the program's from another thread, and
// sees the window's events without taking them from the program.
class WindowPresenter : public Presenter {
 public:
  // Null if there is no such drawable. Throws Error if its pixels are not 8-bit TrueColor.
  static std::shared_ptr<WindowPresenter> open(const std::string& display_name, uint32_t drawable);

  virtual bool is_destroyed() = 0;
  // Of a window; 0 for a pixmap.
  virtual uint32_t visual() const = 0;
};

}  // namespace glrelay::x11
