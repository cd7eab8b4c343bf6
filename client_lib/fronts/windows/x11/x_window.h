// Shows frames in an X window or pixmap. Only what has changed is put, unless X has drawn there since the last
// frame.
#pragma once

#include "client_lib/fronts/windows/x11/x_display.h"

namespace glrelay::windows {

// Null if there is no such drawable. Throws Error if its pixels do not have 8 bits a channel.
std::shared_ptr<NativeWindow> open_x_window(std::shared_ptr<XDisplay> display, uint32_t drawable);

}  // namespace glrelay::windows
