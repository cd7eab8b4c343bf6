#include "client_lib/fronts/windows/wayland/shm_buffer.h"

#include <sys/mman.h>

#include <algorithm>

#include "os/descriptor.h"

namespace glrelay::windows {

ShmBuffer::ShmBuffer(wl_proxy* shm, Size size, bool has_alpha) : size_(size) {
  const os::Descriptor file(memfd_create("glrelay-frame", MFD_CLOEXEC));
  void* memory = file && ftruncate(file.get(), static_cast<off_t>(bytes())) == 0
                     ? mmap(nullptr, bytes(), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0)
                     : MAP_FAILED;
  if (memory == MAP_FAILED) throw Error("out of memory for a frame");
  pixels_ = static_cast<uint32_t*>(memory);
  wl_proxy* pool = request_new(shm, WL_SHM_CREATE_POOL, wayland().wl_shm_pool_interface, file.get(),
                               static_cast<int32_t>(bytes()));
  proxy = request_new(pool, WL_SHM_POOL_CREATE_BUFFER, wayland().wl_buffer_interface, 0, size.width,
                      size.height, 4 * size.width, has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
  request(pool, WL_SHM_POOL_DESTROY);
  wayland().wl_proxy_destroy(pool);
  static constexpr wl_buffer_listener kListener = {
      [](void* self, wl_buffer* /*buffer*/) { static_cast<ShmBuffer*>(self)->is_busy = false; }};
  listen(proxy, kListener, this);
  stale.add({{{0, 0, size.width, size.height}}});
}

ShmBuffer::~ShmBuffer() {
  if (proxy != nullptr) request(proxy, WL_BUFFER_DESTROY), wayland().wl_proxy_destroy(proxy);
  munmap(pixels_, bytes());
}

void ShmBuffer::update(const uint32_t* picture) {
  for (const Rectangle& area : stale.take()) {
    for (ptrdiff_t y = area.y; y < area.y + area.height; ++y)
      std::copy_n(picture + y * size_.width + area.x, area.width, pixels_ + y * size_.width + area.x);
  }
}

}  // namespace glrelay::windows
