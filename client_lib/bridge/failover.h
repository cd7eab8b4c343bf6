// A session that outlives its server. It keeps a journal, and when the server is gone or drains, replays that
// on whichever server now answers at the address, leaving out what nothing depends on.
#pragma once

#include <string>

#include "client_lib/bridge/grpc_session.h"

namespace glrelay::client {

// The options have to outlive the session, and that is never destroyed. `warn` may be called from any thread.
std::unique_ptr<GrpcSession> open_with_failover(const TransportOptions& options,
                                                std::function<void(const std::string&)> warn);

}  // namespace glrelay::client
