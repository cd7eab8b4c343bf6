// gRPC does not work in the child of a fork once the parent has used it. Such a child runs its transport in a
// process of its own, glrelay-bridge, whose standard input is a proto::MessageSocket.
//
// The bridge's first message from the client is the target. When the stream ends it sends an empty message,
// and then the ending: '1' or '0' for whether the server was reached, followed by the reason.
#pragma once

#include <string>

#include "client_lib/transport/transport.h"

namespace glrelay::client {

// Throws Error.
TransportPointer open_bridged_transport(const std::string& program, const TransportOptions& options);

}  // namespace glrelay::client
