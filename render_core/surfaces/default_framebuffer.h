// A context's draw and read surfaces, and which of their colour buffers the program has chosen.
#pragma once

#include <map>
#include <optional>

#include "proto/gl_types.h"
#include "render_core/surfaces/both_buffers.h"
#include "render_core/surfaces/framebuffer_zero.h"
#include "render_core/surfaces/surface.h"

namespace glrelay::render {

class DefaultFramebuffer {
 public:
  DefaultFramebuffer(DriverContext& context, Backend& backend)
      : zero(context, backend), context_(context), backend_(backend), both_(context, zero) {}

  // Takes effect at the next make_current().
  void set_surfaces(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read);
  void make_current();

  Surface* draw_surface() const { return draw_.get(); }
  Surface* surface(Side side) const { return (side == Side::kRead ? read_ : draw_).get(); }
  bool is_double_buffered() const { return draw_ && draw_->request().double_buffered; }
  GLenum chosen(Side side) const { return side == Side::kRead ? read_token_ : draw_token_; }
  // Whether the driver can be moved to the surface's spare buffer now.
  bool can_move_from(const Surface& surface);

  // Before a command that draws.
  void note_draw() {
    if (draw_ && draw_->is_untouched() && may_draw_to_surface()) inherit(*draw_);
    if (needs_both_) [[unlikely]] {
      bind_both();
    }
  }
  // After it.
  void end_draw() {
    if (is_both_bound_) [[unlikely]] {
      unbind_both();
    }
  }
  // The driver's name for a framebuffer that a command names, and draws to.
  GLuint drawn_framebuffer(GLuint name);
  bool is_both_bound() const { return is_both_bound_; }
  // Whether this framebuffer of the driver's, or the bound one, has the front and the back as two draw buffers.
  bool has_two_buffers(std::optional<GLuint> native) const {
    return color_buffer_of(draw_token_) == ColorBuffer::kBoth &&
           (native ? *native != 0 && *native == both_.framebuffer() : is_both_bound_);
  }
  // Brings the surface up to date with what has been drawn to both buffers. See both_buffers.h.
  void merge();
  // `call` may push attributes, as a display list may.
  void follow_pushes(const std::function<void()>& call);
  void pop_attributes();
  // Before a command that could read or write either surface.
  void note_any_use();
  bool may_draw_to_surface();
  // For a command that is illegal between glBegin and glEnd: it runs now, and goes to the surface.
  bool draws_to_surface_alone();

  // Outside glBegin and glEnd: asks the driver which buffers are chosen. A command that takes a framebuffer's
  // name can choose them while another is bound.
  void follow_choice(bool by_name = false);
  // Around a command that reads pixels. A copy or a blit also draws, so both buffers have to be there at once.
  // What is read `stays` if it goes anywhere but to the client.
  enum class Read { kPlain, kCopy, kBlit };
  void begin_read(Read how, bool stays);
  void end_read();
  // Mesa takes GL_BACK to mean the one buffer that there is, except in glClearBuffer, where GL_BACK_LEFT does.
  void set_clearing(bool clearing);

  FramebufferZero zero;

 private:
  void inherit(Surface& surface);
  // Whether that is no error, since the context is outside glBegin and glEnd.
  bool may_ask();
  void bind_both();
  void unbind_both();
  void restore_choice();
  void read_choice();
  void apply_choice(std::pair<GLenum, GLenum> before);
  void divert_read(bool copies);

  DriverContext& context_;
  Backend& backend_;
  BothBuffers both_;
  bool needs_both_ = false;
  bool is_both_bound_ = false;
  // What the driver's attribute stack lacks, by the depth.
  struct Pushed {
    FramebufferZero::Asked asked;
    // The choice of buffers, if both were bound.
    std::optional<GLenum> both;
  };
  std::map<GLint, Pushed> pushed_;
  std::shared_ptr<Surface> draw_;
  std::shared_ptr<Surface> read_;
  GLenum draw_token_ = GL_BACK;
  GLenum read_token_ = GL_BACK;
  bool had_surface_ = false;
  bool diverted_ = false;
  std::unique_ptr<NativeSurface> other_buffer_;
};

}  // namespace glrelay::render
