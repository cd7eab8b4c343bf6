#include "client_lib/fronts/windows/x11/x_image.h"

#include <sys/mman.h>

#include <algorithm>

#include "os/descriptor.h"

namespace glrelay::windows {

XImageBuffer::XImageBuffer(std::shared_ptr<FrameConnection> connection, Size size)
    : connection_(std::move(connection)), size_(size) {
  const auto share = [this](xcb_connection_t* x) {
    os::Descriptor file(memfd_create("glrelay-frame", MFD_CLOEXEC));
    if (file && ftruncate(file.get(), static_cast<off_t>(bytes())) == 0) map(file.get());
    if (pixels_ != nullptr)
      loaded<XcbShm>().xcb_shm_attach_fd(x, segment_ = xcb().xcb_generate_id(x), file.release(), 1);
  };
  if (connection_->can_share_memory()) connection_->run(share);
  if (pixels_ == nullptr) map(-1);
  if (pixels_ == nullptr) throw Error("out of memory for a frame");
}

void XImageBuffer::map(int file) {
  void* memory = mmap(nullptr, bytes(), PROT_READ | PROT_WRITE,
                      file >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, file, 0);
  if (memory != MAP_FAILED) pixels_ = static_cast<uint32_t*>(memory);
}

XImageBuffer::~XImageBuffer() {
  if (lent_) return;
  if (is_shared())
    connection_->post(
        [segment = segment_](xcb_connection_t* x) { loaded<XcbShm>().xcb_shm_detach(x, segment); });
  munmap(pixels_, bytes());
}

void XImageBuffer::put(const Target& target, Rectangle area) const {
  area.width = std::min(area.width, size_.width - area.x);
  area.height = std::min(area.height, size_.height - area.y);
  if (area.width <= 0 || area.height <= 0) return;
  if (!is_shared()) return send(target, area);
  loaded<XcbShm>().xcb_shm_put_image(target.connection, target.drawable, target.gc, size_.width, size_.height,
                                     area.x, area.y, area.width, area.height, static_cast<int16_t>(area.x),
                                     static_cast<int16_t>(area.y), target.depth, XCB_IMAGE_FORMAT_Z_PIXMAP, 0,
                                     segment_, lent_ ? lent_->offset : 0);
}

void XImageBuffer::send(const Target& target, Rectangle area) const {
  // Every X server takes a request of 256 KB.
  const int rows_per_request = std::max(1, 60000 / area.width);
  std::vector<uint32_t> rows;
  for (int y = area.y; y < area.y + area.height; y += rows_per_request) {
    const int count = std::min(rows_per_request, area.y + area.height - y);
    rows.clear();
    for (int row = y; row < y + count; ++row) {
      const uint32_t* start = pixels() + ptrdiff_t{row} * size_.width + area.x;
      rows.insert(rows.end(), start, start + area.width);
    }
    const xcb_void_cookie_t request = xcb().xcb_put_image_checked(
        target.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, target.drawable, target.gc, area.width, count,
        static_cast<int16_t>(area.x), static_cast<int16_t>(y), 0, target.depth, 4 * rows.size(),
        reinterpret_cast<const uint8_t*>(rows.data()));
    xcb().xcb_discard_reply(target.connection, request.sequence);
  }
}

}  // namespace glrelay::windows
