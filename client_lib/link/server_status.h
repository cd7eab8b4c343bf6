// Asks a server who its clients are.
#pragma once

#include "client_lib/link/transport/endpoint.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

// Throws Error within five seconds if there is no answer.
v1::StatusReport ask_status(const Endpoint& endpoint);

}  // namespace glrelay::client
