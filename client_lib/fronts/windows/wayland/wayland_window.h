// Shows frames in a wl_surface.
//
// A commit also applies what the program has set on the surface, such as its scale or its answer to a new size,
// and the program counts on that happening inside its swap. So a swap waits for its frame and commits it.
// Across a far link it commits the newest frame that has arrived, unless the size changes, and the last frame
// commits itself. That is safe only if request_watch.h sees the program's requests.
#pragma once

#include "client_lib/fronts/windows/wayland/wayland_library.h"
#include "client_lib/fronts/windows/window_system.h"

struct wl_egl_window;

namespace glrelay::windows {

// Null if the window is of a kind that is too old.
std::shared_ptr<NativeWindow> open_wayland_window(wl_display* display, wl_proxy* shm, wl_egl_window* window,
                                                  bool has_alpha);

}  // namespace glrelay::windows
