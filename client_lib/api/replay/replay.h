// Sends a recording's messages to a server, and hands back the frames that are wanted.
#pragma once

#include "client_lib/link/transport/endpoint.h"
#include "recording/contents.h"

namespace glrelay::client {

struct ReplayTask {
  const recording::Recording& recording;
  const recording::Contents& contents;
  // Those of one of its sources, and for each whether it is wanted.
  const std::vector<recording::FrameInfo>& frames;
  std::vector<bool> wanted;
  // Called in order, on another thread, for every frame that is wanted. It may also be called with no pixels
  // for one that is being passed. What it throws ends the replay.
  std::function<void(uint64_t number, Size size, const uint32_t* pixels)> take;
  // For the server's status.
  std::string name = {};
  // If this is set, every command of the recording runs, and this gets each Reply and each Effects on that
  // thread.
  std::function<void(const v1::ServerMessage&)> on_answer = nullptr;
  // If this is set, it is told on that thread when the server drains.
  std::function<void()> on_drain = nullptr;
  // While this is true, the replay ends after any frame, with ReplayLost.
  const std::atomic<bool>* stops = nullptr;
};

// The session has ended before its last frame.
struct ReplayLost : std::runtime_error {
  ReplayLost(const std::string& what, v1::EndCause cause) : std::runtime_error(what), cause(cause) {}

  v1::EndCause cause;
};

// Returns a warning for the user, or an empty string. Throws Error if there is no session to be had, and
// otherwise std::runtime_error.
std::string replay(const ReplayTask& task, const Endpoint& server);

}  // namespace glrelay::client
