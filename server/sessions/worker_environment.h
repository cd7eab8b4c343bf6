// The variables that a worker gets: those that configure a driver, and none that might hold a secret.
#pragma once

#include <string>
#include <vector>

#include "proto/relay.pb.h"

namespace glrelay::server {

// Those that a client may set, and that every worker would not have anyway.
std::vector<std::string> session_variables(const v1::Hello& hello);
// These, as NAME=value, and all that they do not replace.
std::vector<std::string> worker_environment(std::vector<std::string> kept);

}  // namespace glrelay::server
