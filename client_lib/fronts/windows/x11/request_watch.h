// Looks at the program's own X requests before they leave. One that reads pixels, or draws where GL does, waits
// until the frames that are owed have been shown, so the program cannot tell that they come late.
#pragma once

#include <cstdint>
#include <memory>

#include "client_lib/fronts/windows/x11/x_libraries.h"

namespace glrelay::windows {

// Its methods run on the program's threads.
class WatchedDrawable {
 public:
  virtual ~WatchedDrawable() = default;
  virtual void before_x_draws() = 0;
  virtual void before_resize() = 0;
};

// `x` leads to the drawable's X server. Says whether requests can be seen, which takes the preloaded library.
bool watch_requests(xcb_connection_t* x, uint32_t drawable, std::weak_ptr<WatchedDrawable> watched);

}  // namespace glrelay::windows
