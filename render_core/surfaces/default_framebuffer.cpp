#include "render_core/surfaces/default_framebuffer.h"

#include "render_core/driver/driver_context.h"

namespace glrelay::render {
namespace {

bool is_front(GLenum buffer) { return buffer == GL_FRONT || buffer == GL_FRONT_LEFT; }
bool is_both(GLenum buffer) { return buffer == GL_FRONT_AND_BACK || buffer == GL_LEFT; }

}  // namespace

void DefaultFramebuffer::set_surfaces(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) {
  draw_ = std::move(draw);
  read_ = std::move(read);
}

void DefaultFramebuffer::make_current() {
  backend_.make_current(&context_.native(), draw_ ? draw_->native() : nullptr,
                        read_ ? read_->native() : nullptr);
  if (!draw_) return;
  const SurfaceRequest& surface = draw_->request();
  if (!std::exchange(had_surface_, true)) {
    // The context has already been current without a surface, which used up the driver's own first time.
    gl.Viewport(0, 0, static_cast<GLsizei>(surface.width), static_cast<GLsizei>(surface.height));
    gl.Scissor(0, 0, static_cast<GLsizei>(surface.width), static_cast<GLsizei>(surface.height));
    if (context_.api() != Api::kGles && context_.integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0) {
      draw_token_ = read_token_ = surface.double_buffered ? GL_BACK : GL_FRONT;
      gl.DrawBuffer(draw_token_);
      gl.ReadBuffer(read_token_);
    }
  } else if (context_.api() != Api::kGles && !context_.may_be_in_begin_end() &&
             context_.integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0 && context_.list_mode == 0) {
    // The driver keeps the choice with each native surface, but GL keeps it with the context.
    context_.quietly([&] {
      gl.DrawBuffer(draw_token_);
      gl.ReadBuffer(read_token_);
    });
  }
  follow_choice();
}

void DefaultFramebuffer::inherit(Surface& surface) {
  if (surface.inherit()) make_current();
}

void DefaultFramebuffer::note_any_use() {
  if (!draw_) return;
  inherit(*draw_);
  inherit(*read_);
  read_->note_escape();
}

bool DefaultFramebuffer::may_draw_to_surface() {
  // After glBegin the answer is known already. After a list that may have begun, asking could be an error.
  if (context_.may_be_in_begin_end()) return !context_.has_begun;
  return context_.integer_if_known(GL_DRAW_FRAMEBUFFER_BINDING) == 0;
}

bool DefaultFramebuffer::draws_to_surface_alone() {
  return context_.list_mode == 0 && context_.render_mode == GL_RENDER && context_.outside_begin_end() &&
         context_.integer_if_known(GL_DRAW_FRAMEBUFFER_BINDING) == 0;
}

bool DefaultFramebuffer::can_move_from(const Surface& surface) {
  return draw_.get() == &surface && read_ == draw_ && draws_to_surface_alone() &&
         context_.integer_if_known(GL_READ_FRAMEBUFFER_BINDING) == 0;
}

void DefaultFramebuffer::follow_choice() {
  if (!draw_ || context_.api() == Api::kGles) return;
  const std::pair before(draw_token_, read_token_);
  if (!context_.may_be_in_begin_end()) {
    if (context_.integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0) draw_token_ = context_.integer(GL_DRAW_BUFFER);
    if (context_.integer(GL_READ_FRAMEBUFFER_BINDING) == 0) read_token_ = context_.integer(GL_READ_BUFFER);
  }
  if (before != std::pair(draw_token_, read_token_) || is_front(draw_token_) || is_both(draw_token_)) {
    if (draw_->request().double_buffered) inherit(*draw_);
  }
  draw_->draw_to(is_front(draw_token_)  ? ColorBuffer::kFront
                 : is_both(draw_token_) ? ColorBuffer::kBoth
                                        : ColorBuffer::kBack);
}

void DefaultFramebuffer::begin_read(bool copies, bool stays) {
  if (!read_) return;
  // A list can repeat the command at any time.
  if (context_.list_mode != 0) context_.history.draws_leave_traces = true;
  if (!context_.outside_begin_end() || context_.integer_if_known(GL_READ_FRAMEBUFFER_BINDING) != 0) return;
  inherit(*read_);
  if (stays) read_->note_escape();
  const ColorBuffer wanted =
      is_front(read_token_) || is_both(read_token_) ? ColorBuffer::kFront : ColorBuffer::kBack;
  const bool separate = backend_.traits().has_read_surface;
  if (read_->holds(wanted) && (separate || read_ == draw_)) return;
  diverted_ = true;
  if (copies && separate && read_ == draw_) {
    const SurfaceRequest& surface = read_->request();
    stand_in_ = backend_.create_surface(surface.format, surface.width, surface.height);
    backend_.write_pixels(*stand_in_, *read_->pixels(wanted));
    backend_.make_current(&context_.native(), draw_->native(), stand_in_.get());
    return;
  }
  read_->hold(wanted);
  if (!separate && read_ != draw_) backend_.make_current(&context_.native(), read_->native(), read_->native());
}

void DefaultFramebuffer::end_read() {
  if (!std::exchange(diverted_, false)) return;
  make_current();
  stand_in_.reset();
}

void DefaultFramebuffer::set_clearing(bool clearing) {
  if (!draw_ || !context_.description().has_named_framebuffers || draw_token_ != GL_BACK) return;
  gl.NamedFramebufferDrawBuffer(0, clearing ? GL_BACK_LEFT : GL_BACK);
}

}  // namespace glrelay::render
