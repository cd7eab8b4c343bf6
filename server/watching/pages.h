// What --http serves, made from a view of the server.
#pragma once

#include "server/sessions/usage.h"

namespace glrelay::server {

// One HTML page with no scripts and nothing to fetch.
std::string status_page(const ServerView& view);
// Prometheus's text format. No label holds anything that a client has sent.
std::string metrics_page(const ServerView& view);

}  // namespace glrelay::server
