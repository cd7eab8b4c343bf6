// The frames of a recording that a command's flags choose.
#pragma once

#include "recording/contents.h"

namespace glrelay::cli {

inline constexpr int kCutShortStatus = 3;

// Both ends are included.
struct FrameRange {
  uint64_t first = 0;
  uint64_t last = UINT64_MAX;

  // "A-B", "A-" or "A". Throws std::invalid_argument.
  static FrameRange parse(const std::string& text);
  bool operator==(const FrameRange&) const = default;
};

struct Shard {
  uint64_t index = 0;
  uint64_t count = 1;

  // "I/N". Throws std::invalid_argument.
  static Shard parse(const std::string& text);
};

struct FrameChoice {
  std::string file;
  // Empty for the one that the program meant.
  std::string source;
  FrameRange frames;
};

class ChosenFrames {
 public:
  // Warns if the file was cut short. Throws std::runtime_error, also if there are no such frames, unless it
  // `may_be_empty`.
  explicit ChosenFrames(const FrameChoice& choice, bool may_be_empty = false);

  // For each of the source's frames. A shard is one stretch, so it passes over the other frames only once.
  std::vector<bool> wanted(Shard shard = {}) const;
  // Throws if the recording does not say where they are.
  std::vector<proto::Position> positions() const;

  const std::string name;
  const recording::Recording recording;
  const recording::Contents contents;
  const recording::Source& source;
  // The first, and one past the last.
  uint64_t first = 0;
  uint64_t end = 0;
};

// A line for each, with its id.
std::vector<std::string> describe_sources(const recording::Contents& contents);

}  // namespace glrelay::cli
