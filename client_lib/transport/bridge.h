// gRPC does not work in the child of a fork once the parent has used it. Such a child runs its transport in a
// process of its own, glrelay-bridge, whose standard input is an os::MessageSocket.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "client_lib/transport/transport.h"

namespace glrelay::client {

// The kinds of message on that socket.
enum BridgeMessage : uint32_t {
  kOption,   // The client's first messages: each of kOptionFields, in order.
  kRelayed,  // For the server, or from it.
  // The bridge's last message, which gives the reason.
  kEndedByServer,
  kEndedByNetwork,
};

inline constexpr std::array kOptionFields = {&TransportOptions::target,      &TransportOptions::method,
                                             &TransportOptions::authorities, &TransportOptions::certificate,
                                             &TransportOptions::key,         &TransportOptions::server_name,
                                             &TransportOptions::token};

// Throws Error.
TransportPointer open_bridged_transport(const std::string& program, const TransportOptions& options);

}  // namespace glrelay::client
