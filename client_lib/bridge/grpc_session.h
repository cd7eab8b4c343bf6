// The bridge's side of a Transport: one session with a server, over as many gRPC calls as it takes.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "client_lib/link/transport/transport.h"

namespace glrelay::client {

class GrpcSession {
 public:
  // `on_outage` runs on the receiving thread, whenever a try to resume has failed.
  static std::unique_ptr<GrpcSession> open(const TransportOptions& options,
                                           std::function<void()> on_outage = nullptr);
  virtual ~GrpcSession() = default;

  // One thread calls start(), then receive() until it gives no size, and then finish().
  virtual void start() = 0;
  virtual std::optional<size_t> receive() = 0;
  virtual void copy_received(void* memory) = 0;
  virtual Ending finish() = 0;

  // From one other thread. `more` says that another message follows at once.
  virtual void send(std::span<const std::byte> message, bool more) = 0;
  // From any thread: tells the server not to wait for this client once the connection ends.
  virtual void leave() = 0;
  // The same for a client that goes without waiting for the server, which may not be reading.
  virtual void abandon() = 0;
  // From any thread: ends the session.
  virtual void cancel() = 0;
};

}  // namespace glrelay::client
