// The memory in which a server on this machine lends its frames and its large replies. Its worker may be
// hostile, so nothing but pixels and the contents of buffers is ever read from it. No descriptor is kept, since
// the program may close any.
#pragma once

#include <glrelay/glrelay.h>

#include <span>

#include "os/descriptor.h"

namespace glrelay::client {

class SharedFrames;

// A whole frame, laid out as an Image. It goes back to the worker with its last owner.
struct LentFrame {
  // Not in the child of a fork, whose own session starts from zeros anyway.
  bool is_mapped() const;

  std::shared_ptr<const SharedFrames> memory;
  uint64_t offset;
  Size size;
  const uint32_t* pixels;
};

using Loan = std::shared_ptr<const LentFrame>;

class SharedFrames : public std::enable_shared_from_this<SharedFrames> {
 public:
  // Null unless the server at this socket is on this machine, and gives a file that is safe to map.
  static std::shared_ptr<SharedFrames> open(const std::string& socket, const std::string& ticket);
  SharedFrames(std::string socket, std::string ticket)
      : socket_(std::move(socket)), ticket_(std::move(ticket)) {}
  SharedFrames(const SharedFrames&) = delete;
  SharedFrames& operator=(const SharedFrames&) = delete;
  ~SharedFrames();

  bool is_mapped() const;
  // For a window system. It asks the server again, and gives none if that fails.
  os::Descriptor file() const;
  // Throws proto::ProtocolError if no such frame can lie there.
  Loan borrow(uint64_t offset, uint32_t width, uint32_t height) const;
  // What follows the start of a loan, to the end of the memory.
  std::span<const std::byte> bytes_from(const LentFrame& loan) const { return bytes_.subspan(loan.offset); }

 private:
  const std::string socket_;
  const std::string ticket_;
  std::span<std::byte> bytes_;
  uint32_t forks_ = 0;
};

}  // namespace glrelay::client
