// Finds a host as ssh and other programs do. gRPC's own resolver reads only /etc/hosts and DNS, and so misses
// names such as those of mDNS.
#pragma once

#include <string>

namespace glrelay::client {

// "host:port" for a gRPC target of the form "dns:///host:port". Empty for any other.
std::string authority_of(const std::string& target);

// A target that lists the host's addresses. If the system finds none soon, gRPC gets the name and has its own
// try.
std::string resolve(const std::string& target);

}  // namespace glrelay::client
