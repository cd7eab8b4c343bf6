// The X Window System.
#pragma once

#include "client_lib/windows/window_system.h"

namespace glrelay::windows {

// `display` is the program's Display*, or null for the default display. Returns null if that cannot be opened.
std::unique_ptr<WindowSystem> open_x11(void* display);

}  // namespace glrelay::windows
