// `glrelay render`: replays a recording to pictures, a raw stream or a film.
#pragma once

#include "cli/flags/server_choice.h"
#include "cli/render/chosen_frames.h"

namespace glrelay::cli {

struct RenderOptions : FrameChoice {
  // "-" for raw frames on standard output.
  std::string out;
  std::string video;
  // The folder starts afresh.
  bool replaces = false;
  // Of the film. Zero for the rate that was recorded.
  double frames_per_second = 0;
  Shard shard;
  // Zero for one replay, which is not tried again.
  uint32_t jobs = 0;
  ServerChoice server;

  bool saves_pictures() const { return !out.empty() && out != "-"; }
};

// Returns the exit status. Throws std::runtime_error.
int render(const RenderOptions& options);

}  // namespace glrelay::cli
