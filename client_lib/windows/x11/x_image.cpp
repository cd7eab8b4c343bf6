#include "client_lib/windows/x11/x_image.h"

#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xcb/shm.h>

#include <algorithm>
#include <utility>

namespace glrelay::windows {
namespace {

// Passing a descriptor proves that the X server is on this machine; a System V id could name anything there.
bool can_pass_descriptors(xcb_connection_t* connection) {
  int domain = 0;
  socklen_t size = sizeof domain;
  getsockopt(xcb_get_file_descriptor(connection), SOL_SOCKET, SO_DOMAIN, &domain, &size);
  const xcb_query_extension_reply_t* extension = xcb_get_extension_data(connection, &xcb_shm_id);
  if (domain != AF_UNIX || extension == nullptr || extension->present == 0) return false;
  const auto version =
      owned(xcb_shm_query_version_reply(connection, xcb_shm_query_version(connection), nullptr));
  return version && (version->major_version > 1 || version->minor_version >= 2);
}

}  // namespace

XImageBuffer::XImageBuffer(const Target& target, Size size) : target_(target), size_(size) {
  int file = can_pass_descriptors(target.connection) ? memfd_create("glrelay-frame", MFD_CLOEXEC) : -1;
  if (file >= 0 && ftruncate(file, static_cast<off_t>(bytes())) != 0) close(std::exchange(file, -1));
  void* memory = mmap(nullptr, bytes(), PROT_READ | PROT_WRITE,
                      file >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, file, 0);
  if (file >= 0) share(file);
  if (memory == MAP_FAILED) throw Error("out of memory for a frame");
  pixels_ = static_cast<uint32_t*>(memory);
}

void XImageBuffer::share(int file) {
  const uint32_t segment = xcb_generate_id(target_.connection);
  const xcb_void_cookie_t attach =
      xcb_shm_attach_fd_checked(target_.connection, segment, file, 1);  // Closes it.
  if (!owned(xcb_request_check(target_.connection, attach))) segment_ = segment;
}

XImageBuffer::~XImageBuffer() {
  if (segment_ != 0) xcb_shm_detach(target_.connection, segment_);
  munmap(pixels_, bytes());
}

void XImageBuffer::put(Rectangle area) {
  area.width = std::min(area.width, size_.width - area.x);
  area.height = std::min(area.height, size_.height - area.y);
  if (area.width <= 0 || area.height <= 0) return;
  const auto& [connection, drawable, gc, depth] = target_;
  const auto x = static_cast<int16_t>(area.x);
  if (segment_ != 0) {
    xcb_shm_put_image(connection, drawable, gc, size_.width, size_.height, area.x, area.y, area.width,
                      area.height, x, static_cast<int16_t>(area.y), depth, XCB_IMAGE_FORMAT_Z_PIXMAP, 0,
                      segment_, 0);
    return;
  }
  // Every X server takes a request of 256 KB.
  const int rows_per_request = std::max(1, 60000 / area.width);
  for (int y = area.y; y < area.y + area.height; y += rows_per_request) {
    const int rows = std::min(rows_per_request, area.y + area.height - y);
    rows_.clear();
    for (int row = y; row < y + rows; ++row) {
      const uint32_t* start = pixels_ + ptrdiff_t{row} * size_.width + area.x;
      rows_.insert(rows_.end(), start, start + area.width);
    }
    xcb_put_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, drawable, gc, area.width, rows, x,
                  static_cast<int16_t>(y), 0, depth, 4 * rows_.size(),
                  reinterpret_cast<const uint8_t*>(rows_.data()));
  }
}

}  // namespace glrelay::windows
