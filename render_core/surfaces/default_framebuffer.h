// A context's draw and read surfaces, and which of their colour buffers the program has chosen.
#pragma once

#include "proto/gl_types.h"
#include "render_core/surfaces/surface.h"

namespace glrelay::render {

class Context;

class DefaultFramebuffer {
 public:
  DefaultFramebuffer(Context& context, Backend& backend, NativeContext& native)
      : context_(context), backend_(backend), native_(native) {}

  // Takes effect at the next make_current().
  void set_surfaces(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read);
  void make_current();

  Surface* draw_surface() const { return draw_.get(); }

  // Asks the driver which buffers are chosen.
  void follow_choice();
  // Around a command that reads pixels. A copy also draws, so both buffers have to be there at once.
  void begin_read(bool copies);
  void end_read();
  // Mesa takes GL_BACK to mean the one buffer that there is, except in glClearBuffer, where GL_BACK_LEFT does.
  void set_clearing(bool clearing);

 private:
  Context& context_;
  Backend& backend_;
  NativeContext& native_;
  std::shared_ptr<Surface> draw_;
  std::shared_ptr<Surface> read_;
  GLenum draw_token_ = GL_BACK;
  GLenum read_token_ = GL_BACK;
  bool had_surface_ = false;
  bool diverted_ = false;
  std::unique_ptr<NativeSurface> stand_in_;
};

}  // namespace glrelay::render
