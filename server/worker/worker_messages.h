// How the server process and a worker talk: over descriptor 3, in the envelopes of os::MessageSocket.
#pragma once

#include <cstdint>

namespace glrelay::server {

inline constexpr int kWorkerSocket = 3;
// The file of proto/wire/shared_frames.h, if the worker's standard input has a ticket for it.
inline constexpr int kSharedFile = 4;
// Only for a server that has a screen.
inline constexpr int kScreenSocket = 5;
inline constexpr int kExitWatchdog = 75;

enum WorkerMessageKind : uint32_t {
  // os::now() as a double, and the ClientMessage that had just arrived. The other kinds come from the worker.
  kFromClient = 1,
  kReady,           // A Driver message. A worker's first message is this or kFailure.
  kFailure,         // Why the worker gives up, as text. It is the last.
  kForClient,       // A ServerMessage.
  kFrameForClient,  // The same, where it is the last piece of a frame.
  kPreview,         // A PreviewHeader, and that many pixels of 4 bytes, with the rows from the top.
  kWrongClaim,      // The opcode, in 4 bytes, near which the client has predicted something wrongly.
  kReadBack,        // No bytes. A program that shows no frames has read a picture, which counts as one.
};

struct PreviewHeader {
  uint32_t width;
  uint32_t height;
};

inline constexpr uint32_t kPreviewSide = 160;

}  // namespace glrelay::server
