#include "client_lib/fronts/windows/x11/x_segment.h"

#include "os/forks.h"

namespace glrelay::windows {
namespace {

struct Segments {
  std::mutex mutex;
  std::map<std::pair<const void*, const void*>, std::weak_ptr<XSegment>> all;
};

}  // namespace

std::shared_ptr<XSegment> XSegment::of(const std::shared_ptr<FrameConnection>& connection,
                                       const std::shared_ptr<const client::SharedFrames>& memory) {
  auto& segments = os::per_process<Segments>();
  const std::lock_guard lock(segments.mutex);
  std::erase_if(segments.all, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<XSegment>& known = segments.all[{connection.get(), memory.get()}];
  if (auto existing = known.lock()) return existing;
  auto segment = std::make_shared<XSegment>(connection, memory);
  known = segment;
  // The connection's threads have descriptors of their own, so it is they that ask for the file.
  connection->post([segment](xcb_connection_t* x) {
    os::Descriptor file = segment->memory_->file();
    if (!file) return;
    const uint32_t id = xcb().xcb_generate_id(x);
    const xcb_void_cookie_t request = loaded<XcbShm>().xcb_shm_attach_fd_checked(x, id, file.release(), 1);
    segment->connection_->mark([segment, x, request, id] {
      if (!owned(xcb().xcb_request_check(x, request))) segment->id_ = id;
    });
  });
  return segment;
}

XSegment::~XSegment() {
  if (id_ != 0)
    connection_->post([id = id_.load()](xcb_connection_t* x) { loaded<XcbShm>().xcb_shm_detach(x, id); });
}

}  // namespace glrelay::windows
