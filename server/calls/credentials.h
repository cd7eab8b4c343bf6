// gRPC's side of TLS.
#pragma once

#include <grpcpp/security/server_credentials.h>

#include "server/calls/access.h"

namespace glrelay::server {

// Each new connection gets the certificates that `access` has by then. That has to outlive the server.
std::shared_ptr<grpc::ServerCredentials> make_credentials(const CurrentAccess& access);

}  // namespace glrelay::server
