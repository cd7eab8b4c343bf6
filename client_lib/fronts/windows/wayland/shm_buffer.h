// One wl_buffer in shared memory, which catches up with a window's picture when the compositor has let it go.
#pragma once

#include <atomic>

#include "client_lib/fronts/windows/changes.h"
#include "client_lib/fronts/windows/wayland/wayland_library.h"
#include "client_lib/link/frames/shared_frames.h"

namespace glrelay::windows {

// Throws Error.
wl_proxy* create_pool(wl_proxy* shm, const os::Descriptor& file, size_t bytes);
void destroy_pool(wl_proxy* pool);

class ShmBuffer {
 public:
  // Throws Error.
  ShmBuffer(wl_proxy* shm, Size size, bool has_alpha);
  // For one frame that stays where the server has put it. The pool is of that memory.
  ShmBuffer(wl_proxy* pool, client::Loan frame, bool has_alpha);
  ShmBuffer(const ShmBuffer&) = delete;
  ShmBuffer& operator=(const ShmBuffer&) = delete;
  ~ShmBuffer();

  Size size() const { return size_; }
  bool is_lent() const { return lent_ != nullptr; }
  // Copies what has changed since the last time. The picture has the buffer's size.
  void update(const uint32_t* picture);

  // Null once the connection has gone.
  wl_proxy* proxy = nullptr;
  Changes stale{256};
  // The compositor has it.
  std::atomic<bool> is_busy = false;

 private:
  void create(wl_proxy* pool, uint64_t offset, bool has_alpha);
  size_t bytes() const { return size_t{4} * size_.width * size_.height; }

  Size size_;
  uint32_t* pixels_ = nullptr;
  client::Loan lent_;
};

}  // namespace glrelay::windows
