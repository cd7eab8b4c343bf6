// The connection to a server lives in a helper process, glrelay-bridge. The program's signal handlers, forks,
// descriptors and libraries thus never meet gRPC's, and the connection stays up while the program is stopped.
//
// The two share this memory, of which the program keeps only a mapping.
#pragma once

#include <array>

#include "client_lib/link/transport/transport.h"
#include "os/sharing/life_sign.h"
#include "os/sharing/message_ring.h"
#include "proto/protocol.h"

namespace glrelay::client {

static_assert(proto::kMaxMessageBytes + sizeof(Arrival) <= os::MessageRing::kLargestMessage);

// The bridge does not take the program's LD_LIBRARY_PATH, but a server that it starts may need that.
inline constexpr const char* kLibraryPathVariable = "GLRELAY_LIBRARY_PATH";

struct BridgeMemory {
  // The bridge leaves the server, and ends, when the program's sign does.
  os::LifeSign program;
  os::LifeSign bridge;
  std::atomic<bool> has_left;
  // Set before the bridge's last message.
  std::atomic<v1::EndCause> end_cause;
  os::MessageRing to_server;
  os::MessageRing from_server;
};

// The kinds of message in the rings.
enum BridgeMessage : uint32_t {
  kOption,       // The program's first messages: each of kOptionFields, in order.
  kRelayed,      // For the server; or from it, behind its Arrival.
  kRelayedMore,  // For the server, and another follows at once.
  kLeave,  // The program is about to end, and may take the bridge with it, as the first process of a container
           // does.
  kWarning,  // A line for the user.
  // The bridge's last message, which gives the reason.
  kEndedByServer,
  kEndedByNetwork,
  kEndedByFault,  // The server has sent something that is not in the protocol.
};

inline constexpr std::array kOptionFields = {
    &TransportOptions::target,        &TransportOptions::method,
    &TransportOptions::authorities,   &TransportOptions::certificate,
    &TransportOptions::key,           &TransportOptions::server_name,
    &TransportOptions::token,         &TransportOptions::journal_folder,
    &TransportOptions::journal_bytes, &TransportOptions::failover_seconds,
    &TransportOptions::tries_once,    &TransportOptions::moves,
    &TransportOptions::draws_reads};

}  // namespace glrelay::client
