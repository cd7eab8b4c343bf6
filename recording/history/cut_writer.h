// Writes what a Cut leaves as a recording, with the effects of what is left, so that it can be cut again.
#pragma once

#include <unordered_set>

#include "recording/history/cut.h"
#include "recording/writer.h"

namespace glrelay::recording {

// Everything here throws std::runtime_error.
class CutWriter {
 public:
  CutWriter(RecordingWriter& writer, const Trace& trace, Plan plan, Cut cut)
      : writer_(writer), trace_(trace), plan_(std::move(plan)), cut_(std::move(cut)) {}

  // Takes each of the session's messages in turn. Returns false once that was the last of the cut.
  bool add(v1::ClientMessage& message);
  // Where the frames that the plan shows are now.
  const std::vector<proto::Position>& shown() const { return shown_; }
  const Cut& cut() const { return cut_; }

 private:
  void write(v1::ClientMessage& message);
  void add_effects(bool is_sent);
  void write_effects(bool more);

  RecordingWriter& writer_;
  const Trace& trace_;
  Plan plan_;
  Cut cut_;
  // Of the last message that was written. The dropped ones that follow it may add to them.
  v1::Effects effects_;
  // The images that something has been written to.
  std::unordered_set<uint64_t> written_;
  std::vector<proto::Position> shown_;
};

}  // namespace glrelay::recording
