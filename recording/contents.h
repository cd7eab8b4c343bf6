// What one pass through a recording finds: whose it is, its frames, and the effects of its commands.
#pragma once

#include <set>

#include "proto/protocol.h"
#include "recording/analysis/trace.h"
#include "recording/reader.h"

namespace glrelay::recording {

struct FrameInfo {
  enum Kind { kSwap, kFlush, kReadBack };

  Kind kind;
  uint32_t width;
  uint32_t height;
  // Zero for a flush in a recording without effects.
  proto::Position position;
};

// Its texts are the recording's own, and not safe to print.
struct Contents {
  // Throws RecordingError.
  explicit Contents(const Recording& recording);
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;

  bool has_feature(const char* name) const { return proto::has_feature(welcome, name); }
  bool has_read_backs() const { return !frames.empty() && frames.front().kind == FrameInfo::kReadBack; }

  v1::Hello hello;
  v1::Welcome welcome;
  // Each renderer, with its version.
  std::set<std::string> drivers;
  std::vector<FrameInfo> frames;
  Trace trace;
};

}  // namespace glrelay::recording
