#include "render_core/surfaces/framebuffer_zero.h"

#include "render_core/driver/driver_context.h"

namespace glrelay::render {

bool FramebufferZero::is_plain() const {
  return context_.native().stand_ins.owned[0] == 0 && names(Side::kDraw) == ColorNames::kAny;
}

bool FramebufferZero::is_bound(Side side) const {
  const bool reads = side == Side::kRead && context_.has_state(GL_READ_FRAMEBUFFER_BINDING);
  return context_.native().stand_ins.counts_as_default(
      context_.integer_if_known(reads ? GL_READ_FRAMEBUFFER_BINDING : GL_DRAW_FRAMEBUFFER_BINDING));
}

GLuint FramebufferZero::named(GLuint framebuffer, Side side) const {
  const StandIns& stand_ins = context_.native().stand_ins;
  return framebuffer != 0 ? framebuffer : side == Side::kRead ? stand_ins.read : stand_ins.draw;
}

void FramebufferZero::route(bool to_stand_ins) {
  StandIns& stand_ins = context_.native().stand_ins;
  if (stand_ins.owned[0] == 0) return;
  for (const auto& [kind, name] : std::exchange(stand_ins.unhidden, {})) context_.names(kind).hide(name);
  const auto bind = [&](GLenum target, GLenum binding, GLuint stand_in) {
    const GLuint bound = DriverContext::integer(binding);
    const GLuint wanted = to_stand_ins ? stand_in : 0;
    if (bound != wanted && stand_ins.counts_as_default(bound)) gl.BindFramebuffer(target, wanted);
  };
  if (!context_.has_state(GL_READ_FRAMEBUFFER_BINDING))
    return bind(GL_FRAMEBUFFER, GL_FRAMEBUFFER_BINDING, stand_ins.draw);
  bind(GL_DRAW_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER_BINDING, stand_ins.draw);
  bind(GL_READ_FRAMEBUFFER, GL_READ_FRAMEBUFFER_BINDING, stand_ins.read);
}

void FramebufferZero::while_bound(const std::function<void()>& work) {
  context_.quietly([&] {
    if (is_bound(Side::kDraw) && is_bound(Side::kRead)) return work();
    const GLuint draw = DriverContext::integer(GL_DRAW_FRAMEBUFFER_BINDING);
    const GLuint read = context_.integer_if_known(GL_READ_FRAMEBUFFER_BINDING);
    gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
    cover();
    work();
    gl.BindFramebuffer(GL_FRAMEBUFFER, draw);
    if (context_.has_state(GL_READ_FRAMEBUFFER_BINDING)) gl.BindFramebuffer(GL_READ_FRAMEBUFFER, read);
  });
}

ColorNames FramebufferZero::names(Side side) const {
  if (has_stand_in(side)) return ColorNames::kAttachments;
  // In OpenGL ES, GL_BACK is whatever buffer the surface has.
  return context_.api() == Api::kGles ? ColorNames::kAny : backend_.traits().color_names;
}

GLenum FramebufferZero::to_driver(GLenum token, Side side) {
  // Framebuffer 0 has no attachments, and a window's buffer is the same error for a framebuffer object.
  if (has_stand_in(side) && token >= GL_COLOR_ATTACHMENT0 && token <= GL_COLOR_ATTACHMENT31)
    return context_.list_mode == GL_COMPILE ? token : context_.api() == Api::kGles ? GL_BACK : GL_BACK_LEFT;
  if (context_.api() == Api::kGles && token != GL_BACK) return token;
  const GLenum native = driver_token(names(side), token, side == Side::kRead);
  if (context_.list_mode != GL_COMPILE && is_color_buffer(token)) asked_.at(static_cast<size_t>(side)) = token;
  return native;
}

GLenum FramebufferZero::chosen(GLenum pname, Side side) const {
  return program_token(names(side), DriverContext::integer(pname), asked_.at(static_cast<size_t>(side)),
                       side == Side::kRead);
}

GLenum FramebufferZero::attachment(GLenum token) const {
  const ColorNames own = backend_.traits().color_names;
  if (own == ColorNames::kAny || context_.api() == Api::kGles ||
      (token != GL_FRONT_LEFT && token != GL_BACK_LEFT))
    return token;
  return own == ColorNames::kBack ? GL_BACK_LEFT : GL_FRONT_LEFT;
}

}  // namespace glrelay::render
