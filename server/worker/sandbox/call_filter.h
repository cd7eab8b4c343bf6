// seccomp: the system calls that a driver may make. Any other goes to the handler in denials.h.
#pragma once

#include "server/worker/sandbox/sandbox.h"

namespace glrelay::server {

// For a starting driver: it may make any call, but each open passes the handler. Both throw std::system_error.
void watch_opens();
// For a running one, in all threads. With `may_open`, Landlock has to be limiting the files.
void restrict_system_calls(Profile profile, bool may_open);

}  // namespace glrelay::server
