// The worker's end of proto/wire/screen_messages.h.
#pragma once

#include <mutex>

#include "os/message_socket.h"
#include "proto/wire/screen_messages.h"
#include "render_core/session.h"

namespace glrelay::server {

class ScreenSocket final : public render::Screen {
 public:
  ScreenSocket(int socket, std::string ticket) : socket_(socket), id_(answer()), ticket_(std::move(ticket)) {}

  uint64_t id() const override { return id_; }

  bool shares_memory() const override { return shares_memory_; }

  bool open(uint32_t surface, uint32_t window) override {
    const std::lock_guard lock(mutex_);
    // The server honours a ticket only once its worker has a client.
    if (!ticket_.empty()) {
      send(proto::kShareMemory, proto::as_bytes(std::exchange(ticket_, "")));
      shares_memory_ = answer() != 0;
    }
    send_window(proto::kOpenWindow, {surface, window});
    return answer() != 0;
  }

  void show(const render::OutgoingMessage& piece) override {
    const std::lock_guard lock(mutex_);
    send(proto::kShowFrame, piece.head, piece.tail);
    if (piece.ends_frame) answer();
  }

  void close(uint32_t surface) override {
    const std::lock_guard lock(mutex_);
    send_window(proto::kCloseWindow, {surface, 0});
  }

 private:
  static std::runtime_error gone() { return std::runtime_error("the display that showed the frames has gone"); }

  void send(proto::ScreenMessage kind, proto::Bytes head, proto::Bytes tail = {}) {
    std::ranges::copy(head, static_cast<std::byte*>(socket_.reserve(head.size())));
    if (!socket_.send(kind, tail)) throw gone();
  }

  void send_window(proto::ScreenMessage kind, proto::ScreenWindow window) {
    send(kind, std::as_bytes(std::span(&window, 1)));
  }

  uint64_t answer() {
    const auto message = socket_.receive();
    if (!message) throw gone();
    return proto::Reader(message->bytes).get<uint64_t>();
  }

  std::mutex mutex_;
  os::MessageSocket socket_;
  const uint64_t id_;
  std::string ticket_;
  bool shares_memory_ = false;
};

}  // namespace glrelay::server
