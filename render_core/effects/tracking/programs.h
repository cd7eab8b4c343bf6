// What the shaders of a draw or a dispatch read and write, and the textures of the fixed pipeline.
#pragma once

#include "render_core/effects/tracking/call.h"

namespace glrelay::render {

struct Shading {
  // Those of shader_traits.h.
  uint32_t traits = 0;
  bool writes_buffers = false;
  bool samples_written_image = false;
};

// Adds the textures and images to the step. With `any_texture`, all that are bound count.
Shading add_shading(const Call& call, Step& step, bool any_texture);

void follow_compile(const Call& call);
void follow_link(const Call& call, Effect effect);

}  // namespace glrelay::render
