// What the GLX and EGL fronts need of a window system. Each system implements this in a folder of its own, and
// loads its libraries only when it is opened.
#pragma once

#include <glrelay/glrelay.h>

#include "client_lib/link/frames/window_presenter.h"

namespace glrelay::windows {

// What the program calls a window or a pixmap: an id or an address, as its window system has it.
using NativeHandle = uintptr_t;

enum class NativeKind { kWindow, kPixmap };

// A window system's name for a pixel format.
struct NativeVisual {
  uint32_t id = 0;
  // X's class.
  int type = -1;
  // A window of this visual is blended by its alpha.
  bool needs_alpha = false;

  bool operator==(const NativeVisual&) const = default;
};

// Shows frames in one of the program's windows or pixmaps.
class NativeWindow : public client::WindowPresenter {
 public:
  virtual bool is_destroyed() = 0;
  // The system's name for a window's pixel format; 0 for a pixmap.
  virtual uint32_t visual() const { return 0; }

  // Swaps the surface that this presents.
  virtual void swap(Surface& surface) = 0;
  virtual void set_swap_interval(Surface& surface, int interval) { surface.set_swap_interval(interval); }
  // The program has destroyed the surface, and may now destroy what it has given, though frames can still
  // arrive.
  virtual void close() = 0;
  // The program has destroyed the context that drew here. Until it swaps again, the window is its own.
  virtual void leave_alone() {}
};

inline SurfaceOptions options_for(const std::shared_ptr<NativeWindow>& window, PixelFormat format,
                                  bool double_buffered) {
  return {window->wanted_size(false).value(), format, double_buffered, false, window};
}

// This base is also the system of a machine with no display, which has no windows.
class WindowSystem {
 public:
  virtual ~WindowSystem() = default;

  // One of each kind that can show frames, with the usual one first. None where there are no windows. A
  // negative screen is the default one.
  virtual std::vector<NativeVisual> visuals(int /*screen*/) const { return {}; }
  virtual bool has_pixmaps() const { return false; }
  // The handle that the argument of eglCreatePlatformWindowSurface or its like stands for.
  virtual NativeHandle handle_at(const void* argument) const {
    return reinterpret_cast<NativeHandle>(argument);
  }
  // Returns once the system has carried out the requests that the program has made of it.
  virtual void sync() {}
  // Null if there is no such window or pixmap. Throws Error if it cannot show frames. `has_alpha`: the frames
  // do.
  virtual std::shared_ptr<NativeWindow> open(NativeHandle /*handle*/, NativeKind /*kind*/, bool /*has_alpha*/) {
    return nullptr;
  }
};

}  // namespace glrelay::windows
