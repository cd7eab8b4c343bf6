// The variables that a worker gets: only what configures a driver or the run-time. The server's may hold
// secrets.
#pragma once

#include <string>
#include <vector>

namespace glrelay::server {

std::vector<std::string> worker_environment(const std::string& program);

}  // namespace glrelay::server
