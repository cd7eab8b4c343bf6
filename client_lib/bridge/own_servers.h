// The ways to a server that a glrelay command has started, where its socket's path does not lead there.
#pragma once

#include <optional>
#include <string>

#include "os/descriptor.h"

namespace glrelay::client {

// A connection for gRPC to take over, which is none if the server is gone for good. Nothing if gRPC is to
// connect by itself.
std::optional<os::Descriptor> connect_for_grpc(const std::string& target);

// A program from an ssh login renders on a private server, if it is in a batch job or the login has gone. This
// then starts that for as long as the calling thread lasts, changes the target, and returns a line for the
// user. Throws std::runtime_error.
std::string replace_login(std::string& target);

}  // namespace glrelay::client
