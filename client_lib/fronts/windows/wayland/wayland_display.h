// Wayland. Everything here uses the program's connection, with event queues of its own, so none of the
// program's listeners ever runs inside a GL call.
#pragma once

#include "client_lib/fronts/windows/window_system.h"

namespace glrelay::windows {

// `display` is the program's wl_display*, or null for the default one. Returns null if there is no compositor,
// or it has no wl_shm.
std::shared_ptr<WindowSystem> open_wayland(void* display);

}  // namespace glrelay::windows
