#include "client_lib/fronts/windows/wayland/shm_buffer.h"

#include <sys/mman.h>

#include <algorithm>

#include "os/descriptor.h"

namespace glrelay::windows {

wl_proxy* create_pool(wl_proxy* shm, const os::Descriptor& file, size_t bytes) {
  return request_new(shm, WL_SHM_CREATE_POOL, wayland().wl_shm_pool_interface, file.get(),
                     static_cast<int32_t>(bytes));
}

void destroy_pool(wl_proxy* pool) {
  request(pool, WL_SHM_POOL_DESTROY);
  wayland().wl_proxy_destroy(pool);
}

ShmBuffer::ShmBuffer(wl_proxy* shm, Size size, bool has_alpha) : size_(size) {
  const os::Descriptor file(memfd_create("glrelay-frame", MFD_CLOEXEC));
  void* memory = file && ftruncate(file.get(), static_cast<off_t>(bytes())) == 0
                     ? mmap(nullptr, bytes(), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0)
                     : MAP_FAILED;
  if (memory == MAP_FAILED) throw Error("out of memory for a frame");
  pixels_ = static_cast<uint32_t*>(memory);
  wl_proxy* pool = create_pool(shm, file, bytes());
  create(pool, 0, has_alpha);
  destroy_pool(pool);
  stale.add({{{0, 0, size.width, size.height}}});
}

ShmBuffer::ShmBuffer(wl_proxy* pool, client::Loan frame, bool has_alpha)
    : size_(frame->size), lent_(std::move(frame)) {
  create(pool, lent_->offset, has_alpha);
}

void ShmBuffer::create(wl_proxy* pool, uint64_t offset, bool has_alpha) {
  proxy = request_new(pool, WL_SHM_POOL_CREATE_BUFFER, wayland().wl_buffer_interface,
                      static_cast<int32_t>(offset), size_.width, size_.height, 4 * size_.width,
                      has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
  static constexpr wl_buffer_listener kListener = {
      [](void* self, wl_buffer* /*buffer*/) { static_cast<ShmBuffer*>(self)->is_busy = false; }};
  listen(proxy, kListener, this);
}

ShmBuffer::~ShmBuffer() {
  if (proxy != nullptr) request(proxy, WL_BUFFER_DESTROY), wayland().wl_proxy_destroy(proxy);
  if (!lent_) munmap(pixels_, bytes());
}

void ShmBuffer::update(const uint32_t* picture) {
  for (const Rectangle& area : stale.take()) {
    for (ptrdiff_t y = area.y; y < area.y + area.height; ++y)
      std::copy_n(picture + y * size_.width + area.x, area.width, pixels_ + y * size_.width + area.x);
  }
}

}  // namespace glrelay::windows
