// For glXWaitGL and eglWaitClient, after which the window system can see what has been drawn.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::client {

inline constexpr const char* kExactFinish = "glrelay: glFinish that always waits";

inline void finish_and_wait() { reinterpret_cast<void (*)()>(proc_address(kExactFinish))(); }

}  // namespace glrelay::client
