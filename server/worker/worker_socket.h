// How the front and a worker talk: over descriptor 3, each message behind its 32-bit length. A worker's first
// message says that its back end has started: it is empty, or else a Failure.
#pragma once

namespace glrelay::server {

inline constexpr int kWorkerSocket = 3;

}  // namespace glrelay::server
