#include "client_lib/link/frames/shared_frames.h"

#include <sys/mman.h>

#include <filesystem>

#include "client_lib/link/transport/gate.h"
#include "os/forks.h"
#include "os/passed_descriptor.h"
#include "os/sharing/sealed_memory.h"
#include "proto/protocol.h"
#include "proto/wire/reader.h"
#include "proto/wire/shared_frames.h"

namespace glrelay::client {

std::shared_ptr<SharedFrames> SharedFrames::open(const std::string& socket, const std::string& ticket) {
  if (socket.empty() || ticket.size() != proto::kTicketBytes) return nullptr;
  std::error_code no_folder;
  const auto frames = std::make_shared<SharedFrames>(std::filesystem::absolute(socket, no_folder), ticket);
  frames->forks_ = os::fork_count;
  frames->bytes_ = os::map_sealed_file(frames->file(), proto::kSharedBytes);
  return frames->bytes_.empty() ? nullptr : frames;
}

bool SharedFrames::is_mapped() const { return !bytes_.empty() && forks_ == os::fork_count; }
bool LentFrame::is_mapped() const { return memory->is_mapped(); }

SharedFrames::~SharedFrames() {
  if (is_mapped()) munmap(bytes_.data(), bytes_.size());
}

os::Descriptor SharedFrames::file() const {
  constexpr int kPatience = 2;
  const os::Descriptor server = connect_locally(socket_, kPatience);
  const std::string request = proto::kTicketFollows + ticket_;
  if (send(server.get(), request.data(), request.size(), MSG_NOSIGNAL) != std::ssize(request)) return {};
  os::Descriptor given = os::PassedDescriptor::receive(server.get()).first;
  return os::is_sealed_file(given, proto::kSharedBytes) ? std::move(given) : os::Descriptor();
}

Loan SharedFrames::borrow(uint64_t offset, uint32_t width, uint32_t height) const {
  if (offset == 0 || offset % proto::kSharedFrameMargin != 0 || offset > bytes_.size() ||
      std::max(width, height) > proto::kMaxSurfaceSize || uint64_t{4} * width * height > bytes_.size() - offset)
    throw proto::ProtocolError("a frame lies outside the shared memory");
  std::byte* start = bytes_.data() + offset;
  const Size size{static_cast<int>(width), static_cast<int>(height)};
  return {new LentFrame{shared_from_this(), offset, size, reinterpret_cast<const uint32_t*>(start)},
          [start](const LentFrame* frame) {
            if (frame->is_mapped()) --proto::loans_of(start);
            delete frame;
          }};
}

}  // namespace glrelay::client
