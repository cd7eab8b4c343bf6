// Whole messages over a local socket, each behind its 32-bit length: how glrelay's own processes talk.
#pragma once

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <optional>
#include <vector>

#include "proto/wire/reader.h"

namespace glrelay::proto {

// Blocking. One thread may send while another receives. It does not own the descriptor.
class MessageSocket {
 public:
  explicit MessageSocket(int socket) : socket_(socket) {}

  // Fill the memory from reserve(), then send it. `tail` is the rest of the message, and is not copied.
  void* reserve(size_t size) {
    outgoing_size_ = size;
    if (outgoing_.size() < size) outgoing_.resize(size);
    return outgoing_.data();
  }

  bool send(Bytes tail = {}) {
    auto size = static_cast<uint32_t>(outgoing_size_ + tail.size());
    std::array<iovec, 3> parts = {{{&size, sizeof size},
                                   {outgoing_.data(), std::exchange(outgoing_size_, 0)},
                                   {const_cast<std::byte*>(tail.data()), tail.size()}}};
    msghdr message{};
    message.msg_iov = parts.data();
    message.msg_iovlen = parts.size();
    for (size_t left = sizeof size + size; left > 0;) {
      ssize_t sent = TEMP_FAILURE_RETRY(sendmsg(socket_, &message, MSG_NOSIGNAL));
      if (sent <= 0) return false;
      left -= sent;
      for (iovec& part : parts) {
        const size_t done = std::min<size_t>(part.iov_len, sent);
        part = {static_cast<std::byte*>(part.iov_base) + done, part.iov_len - done};
        sent -= static_cast<ssize_t>(done);
      }
    }
    return true;
  }

  // Nothing at the end of the stream. The bytes last until the next call.
  std::optional<Bytes> receive() {
    uint32_t size = 0;
    if (!fill(sizeof size)) return std::nullopt;
    std::memcpy(&size, incoming_.data() + start_, sizeof size);
    if (!fill(sizeof size + size)) return std::nullopt;
    start_ += sizeof size + size;
    return Bytes(incoming_.data() + start_ - size, size);
  }

 private:
  // Reads several messages at a time where they are small.
  bool fill(size_t wanted) {
    if (end_ - start_ >= wanted) return true;
    std::memmove(incoming_.data(), incoming_.data() + start_, end_ - start_);
    end_ -= std::exchange(start_, 0);
    if (incoming_.size() < wanted) incoming_.resize(wanted);
    while (end_ < wanted) {
      const ssize_t got =
          TEMP_FAILURE_RETRY(read(socket_, incoming_.data() + end_, std::max<size_t>(wanted, 16384) - end_));
      if (got <= 0) return false;
      end_ += got;
    }
    return true;
  }

  int socket_;
  std::vector<std::byte> incoming_ = std::vector<std::byte>(16384);
  size_t start_ = 0;
  size_t end_ = 0;
  std::vector<std::byte> outgoing_;
  size_t outgoing_size_ = 0;
};

}  // namespace glrelay::proto
