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

  // Fill the memory from reserve(), then send it.
  void* reserve(size_t size) {
    outgoing_size_ = 4 + size;
    if (outgoing_.size() < outgoing_size_) outgoing_.resize(outgoing_size_);
    std::memcpy(outgoing_.data(), &size, 4);
    return outgoing_.data() + 4;
  }

  bool send() {
    for (size_t at = 0; at < outgoing_size_;) {
      const ssize_t sent =
          TEMP_FAILURE_RETRY(::send(socket_, outgoing_.data() + at, outgoing_size_ - at, MSG_NOSIGNAL));
      if (sent <= 0) return false;
      at += sent;
    }
    return true;
  }

  bool send(Bytes message) {
    std::ranges::copy(message, static_cast<std::byte*>(reserve(message.size())));
    return send();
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

  // Whether receive() has bytes that the descriptor no longer shows.
  bool has_buffered() const { return start_ < end_; }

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
