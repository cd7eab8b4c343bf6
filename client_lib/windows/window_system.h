// What the GLX and EGL fronts need of a window system. Each system implements this in a folder of its own.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::windows {

// What the program calls a window or a pixmap: an id or an address, as its window system has it.
using NativeHandle = uintptr_t;

enum class NativeKind { kWindow, kPixmap };

// Shows frames in one of the program's windows or pixmaps.
class NativeWindow : public Presenter {
 public:
  virtual bool is_destroyed() = 0;
  // The system's name for a window's pixel format; 0 for a pixmap.
  virtual uint32_t visual() const = 0;
};

// This base is also the system of a machine with no display, which has no windows.
class WindowSystem {
 public:
  virtual ~WindowSystem() = default;

  // The visual that a new window should have. Zero if none can show frames.
  virtual uint32_t default_visual() const { return 0; }
  virtual bool has_windows() const { return false; }
  // The handle that the argument of eglCreatePlatformWindowSurface or its like stands for.
  virtual NativeHandle handle_at(const void* /*argument*/) const { return 0; }
  // Returns once the system has carried out the requests that the program has made of it.
  virtual void sync() {}
  // Null if there is no such window or pixmap. Throws Error if it cannot show frames.
  virtual std::shared_ptr<NativeWindow> open(NativeHandle /*handle*/, NativeKind /*kind*/) { return nullptr; }
};

}  // namespace glrelay::windows
