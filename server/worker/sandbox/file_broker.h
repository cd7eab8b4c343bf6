// Where the kernel has no Landlock, a running driver may open nothing itself. A GPU's has to open its device
// for each context, so a small process does that for it, by the same rules.
#pragma once

#include "os/descriptor.h"
#include "server/worker/sandbox/file_rules.h"

namespace glrelay::server {

// The process must have no other thread. The broker ends when the socket is closed. Throws std::system_error.
os::Descriptor start_file_broker(const std::vector<FileRule>& rules);

// Returns the descriptor, or minus the error. It is safe in a signal handler, in any thread.
long open_by_broker(int broker, const char* path, int flags);

}  // namespace glrelay::server
