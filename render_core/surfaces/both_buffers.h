// Drawing to the front and the back buffer at once, which a back end's one colour buffer cannot do if they
// differ. A framebuffer object takes copies of both, and of depth and stencil, and is bound for the commands
// that draw. Its contents go back to the surface before anything else needs them.
//
// The front buffer of a multisampled surface is drawn in the same way, so that the back keeps its samples.
#pragma once

#include "proto/gl_types.h"
#include "render_core/surfaces/framebuffer_zero.h"
#include "render_core/surfaces/surface.h"

namespace glrelay::render {

// The surface has to be current and to hold its back buffer, outside glBegin and glEnd and outside any list.
class BothBuffers {
 public:
  BothBuffers(DriverContext& context, FramebufferZero& zero) : context_(context), zero_(zero) {}

  // Zero unless it has the surface's pixels.
  GLuint framebuffer() const { return has_pixels_ ? framebuffer_ : 0; }
  // `drawn` is kFront or kBoth.
  void take_pixels(Surface& surface, ColorBuffer drawn);
  void give_back(Surface& surface);
  // glPopAttrib, for what was pushed while the framebuffer was bound. Says whether that includes the choice of
  // buffers. The surface has to have its pixels.
  bool pop_attributes();
  // The context has left the surface in the middle of a primitive.
  void drop() { has_pixels_ = false; }

 private:
  // Runs `work` with the state that a blit needs, and puts the program's back.
  void with_plain_state(const std::function<void()>& work);
  void attach(GLenum point, GLenum internal_format, const Surface& surface);
  void copy(const Surface& surface, GLenum attachment, bool to_surface);

  DriverContext& context_;
  FramebufferZero& zero_;
  GLuint framebuffer_ = 0;
  bool has_pixels_ = false;
};

}  // namespace glrelay::render
