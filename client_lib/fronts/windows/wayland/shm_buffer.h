// One wl_buffer in shared memory, which catches up with a window's picture when the compositor has let it go.
#pragma once

#include <atomic>

#include "client_lib/fronts/windows/changes.h"
#include "client_lib/fronts/windows/wayland/wayland_library.h"

namespace glrelay::windows {

class ShmBuffer {
 public:
  // Throws Error.
  ShmBuffer(wl_proxy* shm, Size size, bool has_alpha);
  ShmBuffer(const ShmBuffer&) = delete;
  ShmBuffer& operator=(const ShmBuffer&) = delete;
  ~ShmBuffer();

  Size size() const { return size_; }
  // Copies what has changed since the last time. The picture has the buffer's size.
  void update(const uint32_t* picture);

  // Null once the connection has gone.
  wl_proxy* proxy = nullptr;
  Changes stale{256};
  // The compositor has it.
  std::atomic<bool> is_busy = false;

 private:
  size_t bytes() const { return size_t{4} * size_.width * size_.height; }

  Size size_;
  uint32_t* pixels_ = nullptr;
};

}  // namespace glrelay::windows
