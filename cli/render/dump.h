// `glrelay dump`: prints a recording's calls, or a summary of it.
#pragma once

#include "cli/render/chosen_frames.h"

namespace glrelay::cli {

// Both throw std::runtime_error.
void dump(const FrameChoice& choice, bool json);
void summarize(const std::string& file, bool json);

}  // namespace glrelay::cli
