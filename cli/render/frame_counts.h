// What the commands that read a recording say about its frames.
#pragma once

#include <cstdio>

#include "os/printable.h"
#include "recording/contents.h"

namespace glrelay::cli {

inline std::string frames_text(uint64_t count) {
  return std::to_string(count) + (count == 1 ? " frame" : " frames");
}

inline void warn_if_cut_short(const recording::Recording& recording, uint64_t frames, const std::string& file) {
  if (recording.is_cut_short())
    std::fprintf(stderr, "glrelay: %s was cut short; it has %s whole\n", os::printable(file).c_str(),
                 frames_text(frames).c_str());
}

// How many of the frames have each width and height, with the most common first.
using SizeCounts = std::vector<std::pair<std::pair<uint32_t, uint32_t>, uint64_t>>;

inline SizeCounts count_sizes(const std::vector<recording::FrameInfo>& frames) {
  std::map<std::pair<uint32_t, uint32_t>, uint64_t> counts;
  for (const recording::FrameInfo& frame : frames) ++counts[{frame.width, frame.height}];
  SizeCounts sorted(counts.rbegin(), counts.rend());
  std::ranges::stable_sort(sorted, std::greater(), &SizeCounts::value_type::second);
  return sorted;
}

}  // namespace glrelay::cli
