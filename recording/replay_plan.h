// Which work a replay can leave out when it wants only some of a recording's frames.
#pragma once

#include <map>

#include "recording/format.h"

namespace glrelay::recording {

enum class FrameWork : uint8_t { kNone, kDrawn, kShown };

// Whether the program showed any frame by flushing the front buffer, and not by a swap.
inline bool has_flushed_frames(std::span<const FrameEntry> frames) {
  return !std::ranges::all_of(frames, [](FrameEntry frame) { return frame.has(FrameEntry::kSwap); });
}

// A frame's draws are needed if it is wanted, if they reach beyond it, or if the surface's next frame is needed
// and starts from its pixels.
inline std::vector<FrameWork> plan_replay(std::span<const FrameEntry> frames, const std::vector<bool>& wanted) {
  // A flush makes a frame only if the picture differs from the last that was sent, so then all have to be sent.
  const bool all_swaps = !has_flushed_frames(frames);
  std::vector<FrameWork> plan(frames.size(), FrameWork::kShown);
  // What follows a surface's last swap is in no frame, and so nothing is known of it.
  std::map<uint32_t, bool> next_inherits;
  for (size_t i = frames.size(); all_swaps && i-- > 0;) {
    bool& inherits = next_inherits.try_emplace(frames[i].surface, true).first->second;
    const bool needed = wanted[i] || inherits || !frames[i].has(FrameEntry::kContained);
    plan[i] = wanted[i] ? FrameWork::kShown : needed ? FrameWork::kDrawn : FrameWork::kNone;
    inherits = needed && !frames[i].has(FrameEntry::kFresh);
  }
  return plan;
}

}  // namespace glrelay::recording
