// Sends a recording's messages to a server, and hands back the frames that are wanted.
#pragma once

#include "cli/server_choice.h"
#include "proto/recording/reader.h"

namespace glrelay::cli {

// Called in order, on another thread, for every frame up to the last that is wanted. The pixels are null for
// one that is not. What it throws ends the replay.
using FrameTaker = std::function<void(uint64_t number, Size size, const uint32_t* pixels)>;

// `wanted` has an entry for each frame. Throws std::runtime_error.
void replay(const proto::Recording& recording, const std::vector<bool>& wanted, const ServerChoice& server,
            const FrameTaker& take);

}  // namespace glrelay::cli
