// Whole messages over a local socket, each in an envelope that gives its size and its kind. This is how
// glrelay's own processes talk to each other.
#pragma once

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace glrelay::os {

// Precedes each message. The two ends agree on what the kinds mean.
struct Envelope {
  uint32_t size;
  uint32_t kind;
};

// Blocking. One thread may send while another receives. It does not own the descriptor.
class MessageSocket {
 public:
  using Bytes = std::span<const std::byte>;
  struct Message {
    uint32_t kind;
    Bytes bytes;
  };

  // A message of more than `largest` bytes counts as the end of the stream.
  explicit MessageSocket(int socket, size_t largest = UINT32_MAX) : socket_(socket), largest_(largest) {}

  // Fill the memory from reserve(), then send it. `tail` is the rest of the message, and is not copied.
  void* reserve(size_t size) {
    outgoing_size_ = size;
    if (outgoing_.size() < size) outgoing_.resize(size);
    return outgoing_.data();
  }

  bool send(uint32_t kind, Bytes tail = {}) {
    Envelope envelope{static_cast<uint32_t>(outgoing_size_ + tail.size()), kind};
    std::array<iovec, 3> parts = {{{&envelope, sizeof envelope},
                                   {outgoing_.data(), std::exchange(outgoing_size_, 0)},
                                   {const_cast<std::byte*>(tail.data()), tail.size()}}};
    msghdr message{};
    message.msg_iov = parts.data();
    message.msg_iovlen = parts.size();
    for (size_t left = sizeof envelope + envelope.size; left > 0;) {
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
  std::optional<Message> receive() {
    Envelope envelope{};
    if (!fill(sizeof envelope)) return std::nullopt;
    std::memcpy(&envelope, incoming_.data() + start_, sizeof envelope);
    if (envelope.size > largest_ || !fill(sizeof envelope + envelope.size)) return std::nullopt;
    start_ += sizeof envelope + envelope.size;
    return Message{envelope.kind, {incoming_.data() + start_ - envelope.size, envelope.size}};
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
  size_t largest_;
  std::vector<std::byte> incoming_ = std::vector<std::byte>(16384);
  size_t start_ = 0;
  size_t end_ = 0;
  std::vector<std::byte> outgoing_;
  size_t outgoing_size_ = 0;
};

}  // namespace glrelay::os
