// `glrelay render`: replays a recording to pictures, a raw stream or a film.
#pragma once

#include "cli/flags/server_choice.h"

namespace glrelay::cli {

// Both ends are included.
struct FrameRange {
  uint64_t first = 0;
  uint64_t last = UINT64_MAX;

  // "A-B", "A-" or "A". Throws std::invalid_argument.
  static FrameRange parse(const std::string& text);
};

struct Shard {
  uint64_t index = 0;
  uint64_t count = 1;

  // "I/N". Throws std::invalid_argument.
  static Shard parse(const std::string& text);
};

struct RenderOptions {
  std::string file;
  // "-" for raw frames on standard output.
  std::string out;
  std::string video;
  // The folder starts afresh.
  bool replaces = false;
  // Of the film. Zero for the rate that was recorded.
  double frames_per_second = 0;
  FrameRange frames;
  Shard shard;
  ServerChoice server;

  bool saves_pictures() const { return !out.empty() && out != "-"; }
};

// Returns the exit status. Throws std::runtime_error.
int render(const RenderOptions& options);

}  // namespace glrelay::cli
