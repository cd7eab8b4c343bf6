// One client's whole conversation: messages in, messages out. It knows nothing of how they travel.
#pragma once

#include <functional>
#include <memory>

#include "os/clock.h"
#include "proto/wire/reader.h"
#include "render_core/backends/backend.h"

namespace glrelay::v1 {
class ClientMessage;
class Driver;
}  // namespace glrelay::v1

namespace glrelay::render {

struct SessionLimits {
  uint32_t contexts = 256;
  uint32_t surfaces = 256;
  uint32_t surface_size = 16384;
  // Whoever runs the session enforces this. Here, only a query that would pass it by itself is refused.
  uint64_t memory = UINT64_MAX;
};

// A serialized ServerMessage, in two parts.
struct OutgoingMessage {
  proto::Bytes head;
  proto::Bytes tail = {};
  // It is the last piece of a frame that the program has shown.
  bool ends_frame = false;
  // It tells the client of wrong claims, each made near a command of this opcode.
  std::span<const uint32_t> wrong_claims = {};
};

// A display on the server's own machine. Two threads may use it at once. All of it throws std::runtime_error.
class Screen {
 public:
  virtual ~Screen() = default;
  // See Welcome.screen.
  virtual uint64_t id() const = 0;
  // It has mapped the session's shared memory.
  virtual bool shares_memory() const = 0;
  // False if the window is not there, or not the client's to draw in.
  virtual bool open(uint32_t surface, uint32_t window) = 0;
  // A piece of a frame. For the last, this returns once the frame is on the screen.
  virtual void show(const OutgoingMessage& piece) = 0;
  virtual void close(uint32_t surface) = 0;
};

// See proto/wire/shared_frames.h. Both are empty where there is none.
struct SharedMemory {
  std::span<std::byte> bytes;
  std::string ticket;
};

class Session {
 public:
  // Called from two threads, but never from both at once.
  using Send = std::function<void(const OutgoingMessage&)>;

  // `driver` is for the Welcome. It, the screen and the memory have to outlive the session.
  Session(Backend& backend, const SessionLimits& limits, Send send, const v1::Driver* driver = nullptr,
          Screen* screen = nullptr, const SharedMemory& memory = {});
  ~Session();

  // Throws proto::ProtocolError or BackendError, with the reason for the client; the session is over then.
  // The message has reached the server at `arrived`.
  void handle(const v1::ClientMessage& message, double arrived = os::now());
  // The front of the surface that is being drawn to, if there is one and it can be read now.
  pixels::SharedPicture picture();
  // A program that shows no frames has read a picture, which the argument gives while the call lasts.
  using OnReadBack = std::function<void(const std::function<pixels::SharedPicture()>&)>;
  void watch_read_backs(OnReadBack watcher);
  // Returns once every frame has been sent.
  void finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace glrelay::render
