// Whether a command leaves nothing of the window's last frame. See surfaces/surface.h for what that allows.
#pragma once

#include "render_core/context/context.h"

namespace glrelay::render {

inline constexpr GLbitfield kAllBuffers =
    GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | GL_ACCUM_BUFFER_BIT;

// Two corners, as glBlitFramebuffer takes them.
using BlitBox = std::array<GLint, 4>;

// For both, the context has a draw surface. The blit may still fail, and then draws nothing.
bool clears_everything(Context& context, GLbitfield mask);
bool blit_covers_everything(Context& context, const BlitBox& from, const BlitBox& to, GLbitfield mask);

}  // namespace glrelay::render
