// Sends a recording's messages to a server, and hands back the frames that are wanted.
#pragma once

#include "client_lib/link/transport/endpoint.h"
#include "recording/contents.h"

namespace glrelay::client {

// Called in order, on another thread, for every frame that is wanted. It may also be called with no pixels for
// one that is being passed. What it throws ends the replay.
using FrameTaker = std::function<void(uint64_t number, Size size, const uint32_t* pixels)>;

// `wanted` has an entry for each frame. Returns a warning for the user, or an empty string. Throws
// std::runtime_error.
std::string replay(const recording::Recording& recording, const recording::Contents& contents,
                   const std::vector<bool>& wanted, const Endpoint& server, const FrameTaker& take);

}  // namespace glrelay::client
