// A driver may list a format whose surfaces cannot be made, or read back as zeros. So each is tried, by drawing
// and reading back, before any client gets a surface of it.
#pragma once

#include "render_core/backends/backend.h"

namespace glrelay::render {

// The result has the formats that pass, and those that framebuffer objects can supply where the driver's own
// surfaces fail or lack sRGB or multisampling. Throws BackendError if nothing can be drawn at all.
std::unique_ptr<Backend> try_formats(std::unique_ptr<Backend> driver);

}  // namespace glrelay::render
