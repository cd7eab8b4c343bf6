// One client's whole conversation: messages in, messages out. It knows nothing of how they travel.
#pragma once

#include <functional>
#include <memory>

#include "render_core/backends/backend.h"

namespace glrelay::v1 {
class ClientMessage;
class ServerMessage;
}  // namespace glrelay::v1

namespace glrelay::render {

struct SessionLimits {
  uint32_t contexts = 256;
  uint32_t surfaces = 256;
  uint32_t surface_size = 16384;
};

class Session {
 public:
  using Send = std::function<void(const v1::ServerMessage&)>;

  Session(Backend& backend, const SessionLimits& limits, Send send);
  ~Session();

  // Throws proto::ProtocolError or BackendError, with the reason for the client; the session is over then.
  void handle(const v1::ClientMessage& message);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace glrelay::render
