// The commands that can name framebuffer 0 or its colour buffers, which are not to the driver what they are to
// the program. See surfaces/framebuffer_zero.h.
#include <functional>

#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using Framebuffer = std::optional<GLuint>;

// For a command that works on the bound framebuffer.
constexpr Framebuffer kBound = std::nullopt;

// Whether the command is for a framebuffer 0 that needs translating. A display list may run with it bound.
bool is_for_zero(Context& context, Framebuffer framebuffer, Side side) {
  const FramebufferZero& zero = context.framebuffer.zero;
  if (zero.is_plain()) return false;
  if (framebuffer) return *framebuffer == 0;
  return context.list_mode == GL_COMPILE || (context.outside_begin_end() && zero.is_bound(side));
}

GLenum choice(Context& context, Framebuffer framebuffer, Side side, GLenum token) {
  return is_for_zero(context, framebuffer, side) ? context.framebuffer.zero.to_driver(token, side) : token;
}

GLuint named(Context& context, GLuint framebuffer, Side side = Side::kDraw) {
  return context.framebuffer.zero.named(framebuffer, side);
}

// `several` and `one` are the driver's glDrawBuffers and glDrawBuffer for this framebuffer.
template <class Several, class One>
void choose_several(Context& context, Framebuffer framebuffer, GLsizei n, const GLenum* tokens, Several several,
                    One one) {
  if (n <= 0 || tokens == nullptr || !is_for_zero(context, framebuffer, Side::kDraw)) return several(n, tokens);
  FramebufferZero& zero = context.framebuffer.zero;
  // The other names for a window's buffers are errors here, and have to stay so.
  const auto is_allowed = [&](GLenum token) {
    return token == GL_FRONT_LEFT || token == GL_BACK_LEFT || (token == GL_BACK && n == 1);
  };
  if (!zero.has_stand_in(Side::kDraw)) {
    const bool is_one = n == 1 && is_allowed(*tokens) && context.api() != Api::kGles;
    return is_one ? one(zero.to_driver(*tokens, Side::kDraw)) : several(n, tokens);
  }
  std::vector<GLenum> natives(tokens, tokens + n);
  for (GLenum& token : natives) {
    if (is_allowed(token) || token >= GL_COLOR_ATTACHMENT0) token = zero.to_driver(token, Side::kDraw);
  }
  several(n, natives.data());
}

// The driver's own default framebuffer answers, but for what a stand-in adds to it.
template <class Ask>
void get_parameter(Context& context, Framebuffer framebuffer, Side side, GLenum pname, GLint* value, Ask ask) {
  const Surface* surface = context.framebuffer.surface(side);
  if (!context.succeeds(ask) || !(framebuffer ? *framebuffer == 0 : context.framebuffer.zero.is_bound(side)))
    return;
  if (pname == GL_DOUBLEBUFFER) *value = context.framebuffer.is_double_buffered();
  if (!context.framebuffer.zero.has_stand_in(side)) return;
  if (pname == GL_SAMPLES) *value = static_cast<GLint>(surface->format().samples);
  if (pname == GL_SAMPLE_BUFFERS) *value = surface->format().samples != 0;
}

template <class Ask>
void get_attachment(Context& context, Framebuffer framebuffer, Side side, GLenum attachment, GLenum pname,
                    GLint* value, Ask ask) {
  const FramebufferZero& zero = context.framebuffer.zero;
  if (!is_for_zero(context, framebuffer, side)) return ask(attachment);
  ask(zero.attachment(attachment));
  const bool is_color = attachment == GL_BACK || attachment == GL_BACK_LEFT || attachment == GL_FRONT_LEFT;
  if (pname == GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING && is_color && zero.has_stand_in(side) &&
      value != nullptr && (*value == GL_LINEAR || *value == GL_SRGB))
    *value = context.framebuffer.surface(side)->format().srgb ? GL_SRGB : GL_LINEAR;
}

}  // namespace

void hook::expose_zero(Context& context) {
  context.framebuffer.end_draw();
  if (!context.framebuffer.zero.is_plain() && context.outside_begin_end()) context.framebuffer.zero.expose();
}

void hook::cover_zero(Context& context) {
  if (!context.may_be_in_begin_end()) context.framebuffer.zero.cover();
}

void handle::DrawBuffer(Context& context, GLenum buf) {
  gl.DrawBuffer(choice(context, kBound, Side::kDraw, buf));
}
void handle::ReadBuffer(Context& context, GLenum src) {
  gl.ReadBuffer(choice(context, kBound, Side::kRead, src));
}
void handle::ReadBufferNV(Context& context, GLenum mode) {
  gl.ReadBufferNV(choice(context, kBound, Side::kRead, mode));
}

void handle::NamedFramebufferDrawBuffer(Context& context, GLuint framebuffer, GLenum buf) {
  gl.NamedFramebufferDrawBuffer(named(context, framebuffer), choice(context, framebuffer, Side::kDraw, buf));
}

void handle::FramebufferDrawBufferEXT(Context& context, GLuint framebuffer, GLenum mode) {
  gl.FramebufferDrawBufferEXT(named(context, framebuffer), choice(context, framebuffer, Side::kDraw, mode));
}

void handle::NamedFramebufferReadBuffer(Context& context, GLuint framebuffer, GLenum src) {
  gl.NamedFramebufferReadBuffer(named(context, framebuffer, Side::kRead),
                                choice(context, framebuffer, Side::kRead, src));
}

void handle::FramebufferReadBufferEXT(Context& context, GLuint framebuffer, GLenum mode) {
  gl.FramebufferReadBufferEXT(named(context, framebuffer, Side::kRead),
                              choice(context, framebuffer, Side::kRead, mode));
}

void handle::DrawBuffers(Context& context, GLsizei n, const GLenum* bufs) {
  choose_several(context, kBound, n, bufs, gl.DrawBuffers, gl.DrawBuffer);
}

void handle::DrawBuffersNV(Context& context, GLsizei n, const GLenum* bufs) {
  choose_several(context, kBound, n, bufs, gl.DrawBuffersNV, gl.DrawBuffer);
}

void handle::NamedFramebufferDrawBuffers(Context& context, GLuint framebuffer, GLsizei n, const GLenum* bufs) {
  const GLuint native = named(context, framebuffer);
  choose_several(context, framebuffer, n, bufs, std::bind_front(gl.NamedFramebufferDrawBuffers, native),
                 std::bind_front(gl.NamedFramebufferDrawBuffer, native));
}

void handle::FramebufferDrawBuffersEXT(Context& context, GLuint framebuffer, GLsizei n, const GLenum* bufs) {
  const GLuint native = named(context, framebuffer);
  choose_several(context, framebuffer, n, bufs, std::bind_front(gl.FramebufferDrawBuffersEXT, native),
                 std::bind_front(gl.FramebufferDrawBufferEXT, native));
}

void handle::BlitNamedFramebuffer(Context& context, GLuint readFramebuffer, GLuint drawFramebuffer, GLint srcX0,
                                  GLint srcY0, GLint srcX1, GLint srcY1, GLint dstX0, GLint dstY0, GLint dstX1,
                                  GLint dstY1, GLbitfield mask, GLenum filter) {
  gl.BlitNamedFramebuffer(named(context, readFramebuffer, Side::kRead),
                          context.framebuffer.drawn_framebuffer(drawFramebuffer), srcX0, srcY0, srcX1, srcY1,
                          dstX0, dstY0, dstX1, dstY1, mask, filter);
}

void handle::ClearNamedFramebufferfv(Context& context, GLuint framebuffer, GLenum buffer, GLint drawbuffer,
                                     const GLfloat* value) {
  const GLuint native = context.framebuffer.drawn_framebuffer(framebuffer);
  const bool has_two = buffer == GL_COLOR && context.framebuffer.has_two_buffers(native);
  if (!has_two || drawbuffer != 1) gl.ClearNamedFramebufferfv(native, buffer, drawbuffer, value);
  if (has_two && drawbuffer == 0) gl.ClearNamedFramebufferfv(native, buffer, 1, value);
}

void handle::ClearNamedFramebufferiv(Context& context, GLuint framebuffer, GLenum buffer, GLint drawbuffer,
                                     const GLint* value) {
  gl.ClearNamedFramebufferiv(named(context, framebuffer), buffer, drawbuffer, value);
}

void handle::ClearNamedFramebufferuiv(Context& context, GLuint framebuffer, GLenum buffer, GLint drawbuffer,
                                      const GLuint* value) {
  gl.ClearNamedFramebufferuiv(named(context, framebuffer), buffer, drawbuffer, value);
}

void handle::ClearNamedFramebufferfi(Context& context, GLuint framebuffer, GLenum buffer, GLint drawbuffer,
                                     GLfloat depth, GLint stencil) {
  gl.ClearNamedFramebufferfi(named(context, framebuffer), buffer, drawbuffer, depth, stencil);
}

void handle::GetFramebufferParameteriv(Context& context, GLenum target, GLenum pname, GLint* params) {
  get_parameter(context, kBound, side_of(target), pname, params,
                [&] { gl.GetFramebufferParameteriv(target, pname, params); });
}

void handle::GetNamedFramebufferParameteriv(Context& context, GLuint framebuffer, GLenum pname, GLint* param) {
  get_parameter(context, framebuffer, Side::kDraw, pname, param,
                [&] { gl.GetNamedFramebufferParameteriv(framebuffer, pname, param); });
}

void handle::GetFramebufferAttachmentParameteriv(Context& context, GLenum target, GLenum attachment,
                                                 GLenum pname, GLint* params) {
  get_attachment(context, kBound, side_of(target), attachment, pname, params,
                 [&](GLenum native) { gl.GetFramebufferAttachmentParameteriv(target, native, pname, params); });
}

void handle::GetNamedFramebufferAttachmentParameteriv(Context& context, GLuint framebuffer, GLenum attachment,
                                                      GLenum pname, GLint* params) {
  get_attachment(context, framebuffer, Side::kDraw, attachment, pname, params, [&](GLenum native) {
    gl.GetNamedFramebufferAttachmentParameteriv(framebuffer, native, pname, params);
  });
}

}  // namespace glrelay::render
