// Whether a tenant may have one more of the server's places.
#pragma once

#include <map>

#include "server/calls/tokens.h"

namespace glrelay::server {

// `taken` has the count of each tenant that has any, by its key. A place is kept for each of `absent` others.
// Returns why not, or nothing.
std::string why_no_place(const Tenant& tenant, size_t absent, const std::map<std::string, size_t>& taken,
                         size_t places);

}  // namespace glrelay::server
