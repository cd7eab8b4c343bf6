// What a context's framebuffer 0 is to the driver. It may be a framebuffer object that stands in for the
// surface, and its colour buffer may go by other names than the program's. On Mesa's own surfaces, none of this
// changes anything.
#pragma once

#include "render_core/backends/backend.h"

namespace glrelay::render {

class DriverContext;

enum class Side { kDraw, kRead };

inline Side side_of(GLenum target) { return target == GL_READ_FRAMEBUFFER ? Side::kRead : Side::kDraw; }

class FramebufferZero {
 public:
  FramebufferZero(DriverContext& context, const Backend& backend) : context_(context), backend_(backend) {}

  // The rest must not be called between glBegin and glEnd, unless is_plain().
  bool is_plain() const;
  bool is_bound(Side side) const;
  // The driver's name for a framebuffer that a command names.
  GLuint named(GLuint framebuffer, Side side) const;
  bool has_stand_in(Side side) const { return named(0, side) != 0; }

  // Binds the stand-ins wherever the program has 0 bound, and hides the back end's objects from it.
  void cover() { route(true); }
  // Binds the driver's own default framebuffer there, for a command that a framebuffer object would take
  // wrongly.
  void expose() { route(false); }

  // Runs calls, whose errors are dropped, with framebuffer 0 bound for drawing and reading.
  void while_bound(const std::function<void()>& work);

  // For the parameter of glDrawBuffer or glReadBuffer on framebuffer 0.
  GLenum to_driver(GLenum token, Side side);
  // What a query for the chosen buffer answers. Framebuffer 0 has to be bound.
  GLenum chosen(GLenum pname, Side side) const;
  // The attachment by which the driver's own default framebuffer knows a colour buffer.
  GLenum attachment(GLenum token) const;
  ColorNames names(Side side) const;

  // The driver keeps a choice in its attribute stack, but not the program's name for it.
  using Asked = std::array<GLenum, 2>;
  Asked asked() const { return asked_; }
  void set_asked(Asked asked) { asked_ = asked; }

 private:
  void route(bool to_stand_ins);

  DriverContext& context_;
  const Backend& backend_;
  // By side: the last token that the program gave.
  Asked asked_ = {GL_BACK, GL_BACK};
};

}  // namespace glrelay::render
