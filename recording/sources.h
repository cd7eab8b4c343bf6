// A recording has several sequences of pictures, and one of them is usually the film that the program meant.
// docs/recordings.md has the rules.
#pragma once

#include <optional>
#include <string>

#include "recording/analysis/trace.h"
#include "recording/read_backs.h"

namespace glrelay::recording {

struct FrameInfo {
  enum Kind { kSwap, kFlush, kReadBack };

  Kind kind;
  uint32_t width;
  uint32_t height;
  // Zero for a flush in a recording without effects.
  proto::Position position;
  // Zero for a read-back.
  uint32_t surface = 0;
  // See SwapBuffers in relay.proto.
  uint32_t time = 0;

  bool operator==(const FrameInfo&) const = default;
};

struct Source {
  std::string id;
  std::string about;
  std::vector<FrameInfo> frames;
};

// What one pass through a recording has found.
struct Pictures {
  struct Read {
    FrameInfo frame;
    proto::Area area;
    Tally tally;
  };

  // The swaps and flushes.
  std::vector<FrameInfo> shown;
  std::vector<Read> reads;
  // There is a swap, or a flush of a window.
  bool has_been_seen = false;
  bool has_drawn_before_showing = false;

  // Every swap and flush, or every read where nobody has seen those.
  std::vector<FrameInfo> plain_frames() const;
};

struct Choice {
  std::vector<Source> sources;
  // Nothing if that is unclear, or if there are none.
  std::optional<size_t> meant;
};

// With `keeps_plain_frames`, only blank frames give way to others.
Choice find_sources(const Pictures& pictures, const Trace& trace, bool keeps_plain_frames);

// The rate at which these were swapped, if that was clearly below the pace that they were held to.
std::optional<double> missed_pace(const std::vector<FrameInfo>& frames, double pace);

}  // namespace glrelay::recording
