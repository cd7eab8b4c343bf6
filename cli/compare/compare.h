// `glrelay compare`: replays a recording on two servers, and says where they differ.
#pragma once

#include "cli/flags/server_choice.h"
#include "cli/render/chosen_frames.h"

namespace glrelay::cli {

struct CompareOptions : FrameChoice {
  ServerChoice server;
  // It gets the same credentials.
  std::string against;
  std::string out;
};

// Returns the exit status. Throws std::runtime_error.
int compare(const CompareOptions& options);

}  // namespace glrelay::cli
