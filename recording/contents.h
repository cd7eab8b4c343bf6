// What one pass through a recording finds: whose it is, its pictures, and the effects of its commands.
#pragma once

#include <set>

#include "proto/protocol.h"
#include "recording/reader.h"
#include "recording/sources.h"

namespace glrelay::recording {

// Its texts are the recording's own, and not safe to print.
struct Contents : Choice {
  // Throws RecordingError.
  explicit Contents(const Recording& recording);
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;

  bool has_feature(const char* name) const { return proto::has_feature(welcome, name); }

  v1::Hello hello;
  v1::Welcome welcome;
  // Each renderer, with its version.
  std::set<std::string> drivers;
  Trace trace;
  // See Pictures.
  std::vector<FrameInfo> plain_frames;
};

}  // namespace glrelay::recording
