// Shows frames in an X window or pixmap, through shared memory where the X server can take it. Each has a
// connection to the X server of its own, so it never touches the program's from another thread, and sees the
// window's events without taking them from the program.
#pragma once

#include "client_lib/windows/window_system.h"

namespace glrelay::windows {

// Null if there is no such drawable. Throws Error if its pixels are not 8-bit TrueColor.
std::shared_ptr<NativeWindow> open_x_window(const std::string& display_name, uint32_t drawable);

}  // namespace glrelay::windows
