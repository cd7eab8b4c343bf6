// A driver's way with frames on the GPU is tried before any frame depends on it.
#pragma once

#include "render_core/backends/backend.h"

namespace glrelay::render {

// Whether kept frames of this format give the same bytes as those that are read at once, in every way that a
// frame is used. If not, it says so on the standard error.
bool try_kept_frames(Backend& backend, uint32_t format);

}  // namespace glrelay::render
