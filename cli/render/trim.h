// `glrelay trim`: writes a recording that has only what some frames need.
#pragma once

#include "cli/render/chosen_frames.h"

namespace glrelay::cli {

// Returns the exit status. Throws std::runtime_error.
int trim(const FrameChoice& choice, const std::string& out);

}  // namespace glrelay::cli
