// The transport of this program's client library: a real session in this process, whose messages may be changed
// on their way. So every message is nearly right.
#pragma once

#include <functional>

#include "proto/relay.pb.h"
#include "render_core/backends/backend.h"

namespace glrelay::fuzz {

struct Liar {
  render::Backend* backend = nullptr;
  // Gets each serialized message for the client. After false, the client gets no more.
  std::function<bool(std::string& message)> change = nullptr;
  std::function<void(const v1::ClientMessage&)> look = nullptr;
};

// For the connections that are made from now on.
inline Liar liar;

}  // namespace glrelay::fuzz
