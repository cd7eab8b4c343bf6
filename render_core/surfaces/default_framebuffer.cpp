#include "render_core/surfaces/default_framebuffer.h"

#include "render_core/driver/driver_context.h"

namespace glrelay::render {

void DefaultFramebuffer::set_surfaces(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) {
  both_.drop();
  needs_both_ = false;
  draw_ = std::move(draw);
  read_ = std::move(read);
}

void DefaultFramebuffer::make_current() {
  backend_.make_current(&context_.native(), draw_ ? draw_->native() : nullptr,
                        read_ ? read_->native() : nullptr);
  if (std::exchange(context_.native().has_lost_contents, false))
    context_.refuse(
        "a window has passed to a context that shares no objects with the last, and the server's driver cannot "
        "bring all of its contents along; the context gets GL_INVALID_OPERATION");
  if (draw_ && !std::exchange(had_surface_, true)) {
    // The context has already been current without a surface, which used up the driver's own first time.
    const SurfaceRequest& surface = draw_->request();
    gl.Viewport(0, 0, static_cast<GLsizei>(surface.width), static_cast<GLsizei>(surface.height));
    gl.Scissor(0, 0, static_cast<GLsizei>(surface.width), static_cast<GLsizei>(surface.height));
    draw_token_ = read_token_ = surface.double_buffered || context_.api() == Api::kGles ? GL_BACK : GL_FRONT;
  }
  if (!context_.may_be_in_begin_end()) {
    zero.cover();
    // A driver may keep the choice with each native surface, and leaves it GL_NONE in a context that started
    // with no surface. GL keeps it with the context.
    if (draw_ && context_.list_mode == 0) zero.while_bound([&] { restore_choice(); });
  }
  apply_choice({draw_token_, read_token_});
}

void DefaultFramebuffer::restore_choice() {
  const GLenum draw = zero.to_driver(draw_token_, Side::kDraw);
  if (context_.api() != Api::kGles) {
    gl.DrawBuffer(draw);
  } else if (context_.has_state(GL_DRAW_BUFFER0)) {
    gl.DrawBuffers(1, &draw);
  }
  if (context_.has_state(GL_READ_BUFFER)) gl.ReadBuffer(zero.to_driver(read_token_, Side::kRead));
}

void DefaultFramebuffer::inherit(Surface& surface) {
  if (surface.inherit()) make_current();
}

bool DefaultFramebuffer::may_ask() {
  return !context_.has_begun && (context_.group->lists.leave_begin_open ? !context_.may_be_in_begin_end()
                                                                        : context_.outside_begin_end());
}

GLuint DefaultFramebuffer::drawn_framebuffer(GLuint name) {
  if (name != 0 || !needs_both_ || !may_ask()) return zero.named(name, Side::kDraw);
  if (both_.framebuffer() == 0)
    context_.outside_list([&] { both_.take_pixels(*draw_, color_buffer_of(draw_token_)); });
  return both_.framebuffer();
}

void DefaultFramebuffer::bind_both() {
  if (is_both_bound_ || context_.list_mode == GL_COMPILE || !may_ask() || !zero.is_bound(Side::kDraw)) return;
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, drawn_framebuffer(0));
  is_both_bound_ = true;
}

void DefaultFramebuffer::unbind_both() {
  if (!may_ask()) return;
  // Mesa runs the primitives of an open list only when it compiles the next command.
  if (context_.list_mode != 0) gl.CallLists(0, GL_BYTE, "");
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, zero.named(0, Side::kDraw));
  is_both_bound_ = false;
}

void DefaultFramebuffer::merge() {
  if (both_.framebuffer() == 0 || !may_ask()) return;
  end_draw();
  context_.outside_list([&] { both_.give_back(*draw_); });
}

void DefaultFramebuffer::follow_pushes(const std::function<void()>& call) {
  const bool follows =
      (is_both_bound_ || !zero.is_plain()) && context_.api() == Api::kCompatibility && may_ask();
  GLint depth = follows ? DriverContext::integer(GL_ATTRIB_STACK_DEPTH) : 0;
  call();
  if (!follows || context_.group->lists.leave_begin_open || !context_.outside_begin_end()) return;
  for (const GLint now = DriverContext::integer(GL_ATTRIB_STACK_DEPTH); depth < now;)
    pushed_[++depth] = {zero.asked(), is_both_bound_ ? std::optional(draw_token_) : std::nullopt};
}

void DefaultFramebuffer::pop_attributes() {
  if (pushed_.empty() || context_.list_mode == GL_COMPILE || !may_ask()) return gl.PopAttrib();
  const auto pushed = pushed_.extract(DriverContext::integer(GL_ATTRIB_STACK_DEPTH));
  if (!pushed || !zero.is_bound(Side::kDraw)) return gl.PopAttrib();
  if (const std::optional<GLenum> both = pushed.mapped().both; both && context_.list_mode == 0) {
    merge();
    if (both_.pop_attributes()) gl.DrawBuffer(zero.to_driver(*both, Side::kDraw));
    return;
  }
  gl.PopAttrib();
  zero.set_asked(pushed.mapped().asked);
}

void DefaultFramebuffer::note_any_use() {
  if (!draw_) return;
  merge();
  inherit(*draw_);
  inherit(*read_);
}

bool DefaultFramebuffer::may_draw_to_surface() {
  // After glBegin the answer is known already. After a list that may have begun, asking could be an error.
  if (context_.may_be_in_begin_end()) return !context_.has_begun;
  return zero.is_bound(Side::kDraw);
}

bool DefaultFramebuffer::draws_to_surface_alone() {
  return context_.list_mode == 0 && context_.render_mode == GL_RENDER && context_.outside_begin_end() &&
         zero.is_bound(Side::kDraw);
}

bool DefaultFramebuffer::can_move_from(const Surface& surface) {
  return draw_.get() == &surface && read_ == draw_ && draws_to_surface_alone();
}

void DefaultFramebuffer::read_choice() {
  const bool gles = context_.api() == Api::kGles;
  const auto read = [&](Side side, GLenum pname, GLenum& token) {
    if ((gles && !context_.has_state(pname)) || !zero.is_bound(side)) return;
    token = zero.chosen(pname, side);
    // Mesa's OpenGL ES can answer with the buffer that GL_BACK has led to.
    if (gles && token != GL_NONE) token = GL_BACK;
  };
  read(Side::kDraw, gles ? GL_DRAW_BUFFER0 : GL_DRAW_BUFFER, draw_token_);
  read(Side::kRead, GL_READ_BUFFER, read_token_);
}

void DefaultFramebuffer::follow_choice(bool by_name) {
  zero.cover();
  if (!draw_) return;
  const std::pair before(draw_token_, read_token_);
  by_name ? zero.while_bound([&] { read_choice(); }) : read_choice();
  apply_choice(before);
}

void DefaultFramebuffer::apply_choice(std::pair<GLenum, GLenum> before) {
  if (!draw_ || context_.api() == Api::kGles) return;
  const ColorBuffer drawn = color_buffer_of(draw_token_);
  if (before.first != draw_token_) merge();
  needs_both_ = draw_->needs_both(drawn);
  if (before != std::pair(draw_token_, read_token_) || drawn != ColorBuffer::kBack) {
    if (draw_->request().double_buffered) inherit(*draw_);
  }
  draw_->draw_to(drawn);
}

void DefaultFramebuffer::begin_read(Read how, bool stays) {
  if (!read_) return;
  // A list can repeat the command at any time.
  if (context_.list_mode != 0) {
    context_.history.draws_leave_traces = true;
    context_.group->lists.read_pixels |= stays;
  }
  if (!context_.outside_begin_end() || !zero.is_bound(Side::kRead)) return;
  const bool draws_to_both = is_both_bound_;
  merge();
  if (draws_to_both) bind_both();
  inherit(*read_);
  try {
    divert_read(how != Read::kPlain);
    if (how == Read::kBlit || !zero.has_stand_in(Side::kRead) || read_->format().samples == 0) return;
    diverted_ = true;
    backend_.resolve_read_surface();
  } catch (const BackendError&) {
    context_.raise(GL_OUT_OF_MEMORY);
  }
}

void DefaultFramebuffer::divert_read(bool copies) {
  const ColorBuffer wanted =
      color_buffer_of(read_token_) == ColorBuffer::kBack ? ColorBuffer::kBack : ColorBuffer::kFront;
  const bool separate = backend_.traits().has_read_surface;
  if (read_->holds(wanted) && (separate || read_ == draw_)) return;
  diverted_ = true;
  // Changing the buffer that is held would resolve it.
  if ((copies || read_->format().samples != 0) && separate && read_ == draw_) {
    const SurfaceRequest& surface = read_->request();
    other_buffer_ = backend_.create_surface(surface.format, surface.width, surface.height);
    backend_.write_pixels(*other_buffer_, *read_->pixels(wanted));
    backend_.make_current(&context_.native(), draw_->native(), other_buffer_.get());
    return;
  }
  read_->hold(wanted);
  if (!separate && read_ != draw_) backend_.make_current(&context_.native(), read_->native(), read_->native());
}

void DefaultFramebuffer::end_read() {
  if (!std::exchange(diverted_, false)) return;
  make_current();
  other_buffer_.reset();
}

void DefaultFramebuffer::set_clearing(bool clearing) {
  if (!draw_ || !context_.description().has_named_framebuffers || draw_token_ != GL_BACK ||
      zero.names(Side::kDraw) != ColorNames::kAny)
    return;
  gl.NamedFramebufferDrawBuffer(0, clearing ? GL_BACK_LEFT : GL_BACK);
}

}  // namespace glrelay::render
