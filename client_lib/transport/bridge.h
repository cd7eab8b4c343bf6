// gRPC does not work in the child of a fork once the parent has used it. Such a child runs its transport in a
// process of its own, glrelay-bridge, whose standard input is a proto::MessageSocket.
//
// The client's first messages are the fields of TransportOptions, in order. When the stream ends it sends an
// empty message, and then the ending: '1' or '0' for whether the server was reached, followed by the reason.
#pragma once

#include <array>
#include <string>

#include "client_lib/transport/transport.h"

namespace glrelay::client {

inline constexpr std::array kOptionFields = {&TransportOptions::target,      &TransportOptions::method,
                                             &TransportOptions::authorities, &TransportOptions::certificate,
                                             &TransportOptions::key,         &TransportOptions::server_name,
                                             &TransportOptions::token};

// Throws Error.
TransportPointer open_bridged_transport(const std::string& program, const TransportOptions& options);

}  // namespace glrelay::client
