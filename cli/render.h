// `glrelay render` and `glrelay dump`: the two things to do with a recording.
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
  FrameRange frames;
  Shard shard;
  ServerChoice server;
};

// Both throw std::runtime_error.
void render(const RenderOptions& options);
void dump(const std::string& file, bool json);

}  // namespace glrelay::cli
