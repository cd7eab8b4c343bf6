// How the front and a worker talk: over descriptor 3, each message behind its 32-bit length. A worker's first
// message is a Welcome that names its back end, or else a Failure. The others are for the client, or previews.
#pragma once

#include <cstdint>

namespace glrelay::server {

inline constexpr int kWorkerSocket = 3;
inline constexpr int kExitWatchdog = 75;

// A preview is this byte, with which no protobuf message starts, its width, its height, and a Preview's
// colours.
inline constexpr uint8_t kPreviewMark = 0;
inline constexpr uint8_t kPreviewSide = 160;

}  // namespace glrelay::server
