// A back end that draws nothing, and touches every byte that a driver would.
#pragma once

#include "render_core/backends/backend.h"

namespace glrelay::fuzz {

render::Backend& checking_backend();

}  // namespace glrelay::fuzz
