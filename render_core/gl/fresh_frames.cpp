#include "render_core/gl/fresh_frames.h"

#include <algorithm>

namespace glrelay::render {
namespace {

GLbitfield buffers_of(const PixelFormat& format) {
  return GL_COLOR_BUFFER_BIT | (format.depth_bits != 0 ? GL_DEPTH_BUFFER_BIT : 0) |
         (format.stencil_bits != 0 ? GL_STENCIL_BUFFER_BIT : 0) |
         (format.accum_bits != 0 ? GL_ACCUM_BUFFER_BIT : 0);
}

// The height of another kind may count its layers. This can raise an error instead of saying no.
bool is_plain_texture(Api api, GLuint name) {
  GLint samples = 0;
  gl.GetTextureLevelParameteriv(name, 0, GL_TEXTURE_SAMPLES, &samples);
  if (samples != 0) return true;
  // Mesa 22 tells the target only to a core context.
  GLint value = 0;
  if (api != Api::kCore)
    return gl.GetTextureParameterivEXT(name, GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, &value), value != 0;
  gl.GetTextureParameteriv(name, GL_TEXTURE_TARGET, &value);
  return value == GL_TEXTURE_2D;
}

// Whether the box lies inside the image at this attachment of the read framebuffer, if there is one.
bool is_inside_attachment(Api api, GLenum attachment, const BlitBox& box) {
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    gl.GetFramebufferAttachmentParameteriv(GL_READ_FRAMEBUFFER, attachment, pname, &value);
    return value;
  };
  const GLint type = get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
  if (type == GL_NONE) return true;
  const GLint name = get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME);
  GLint width = 0;
  GLint height = 0;
  if (type == GL_RENDERBUFFER) {
    gl.GetNamedRenderbufferParameteriv(name, GL_RENDERBUFFER_WIDTH, &width);
    gl.GetNamedRenderbufferParameteriv(name, GL_RENDERBUFFER_HEIGHT, &height);
  } else {
    const GLint level = get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL);
    gl.GetTextureLevelParameteriv(name, level, GL_TEXTURE_WIDTH, &width);
    if (width != 0 && is_plain_texture(api, name))
      gl.GetTextureLevelParameteriv(name, level, GL_TEXTURE_HEIGHT, &height);
  }
  return std::ranges::min(box) >= 0 && std::max(box[0], box[2]) <= width && std::max(box[1], box[3]) <= height;
}

}  // namespace

bool clears_everything(Context& context, GLbitfield mask) {
  const GLbitfield needed =
      context.history.buffers_written & buffers_of(context.framebuffer.draw_surface()->format());
  const GLbitfield allowed =
      context.api() == Api::kCompatibility ? kAllBuffers : kAllBuffers & ~GL_ACCUM_BUFFER_BIT;
  if ((needed & ~mask) != 0 || (mask & ~allowed) != 0 || context.history.draws_leave_traces ||
      !context.framebuffer.draws_to_surface_alone())
    return false;
  std::array<GLint, 4> colors{};
  gl.GetIntegerv(GL_COLOR_WRITEMASK, colors.data());
  return std::ranges::count(colors, 0) == 0 && Context::integer(GL_SCISSOR_TEST) == 0 &&
         ((needed & GL_DEPTH_BUFFER_BIT) == 0 || Context::integer(GL_DEPTH_WRITEMASK) != 0) &&
         ((needed & GL_STENCIL_BUFFER_BIT) == 0 || (Context::integer(GL_STENCIL_WRITEMASK) & 0xFF) == 0xFF) &&
         (!context.has_state(GL_DRAW_BUFFER0) || Context::integer(GL_DRAW_BUFFER0) != GL_NONE) &&
         context.integer_if_known(GL_RASTERIZER_DISCARD) == 0 &&
         context.integer_if_known(GL_NUM_WINDOW_RECTANGLES_EXT) == 0;
}

bool blit_covers_everything(Context& context, const BlitBox& from, const BlitBox& to, GLbitfield mask) {
  DefaultFramebuffer& framebuffer = context.framebuffer;
  const SurfaceRequest& surface = framebuffer.draw_surface()->request();
  const auto spans = [](GLint one, GLint other, int64_t size) {
    return std::min(one, other) <= 0 && std::max(one, other) >= size;
  };
  if ((mask & GL_COLOR_BUFFER_BIT) == 0 || !spans(to[0], to[2], surface.width) ||
      !spans(to[1], to[3], surface.height) || from[0] == from[2] || from[1] == from[3] ||
      framebuffer.chosen(Side::kDraw) != GL_BACK || !context.description().has_named_framebuffers ||
      !clears_everything(context, GL_COLOR_BUFFER_BIT) || framebuffer.zero.is_bound(Side::kRead) ||
      Context::integer(GL_READ_BUFFER) == GL_NONE)
    return false;
  // What lies outside the framebuffer is not copied, and that is as large as its smallest image.
  bool is_inside = true;
  const bool has_answered = context.quietly([&] {
    is_inside = is_inside_attachment(context.api(), GL_DEPTH_ATTACHMENT, from) &&
                is_inside_attachment(context.api(), GL_STENCIL_ATTACHMENT, from);
    for (GLuint i = 0, count = Context::integer(GL_MAX_COLOR_ATTACHMENTS); i < count && is_inside; ++i)
      is_inside = is_inside_attachment(context.api(), GL_COLOR_ATTACHMENT0 + i, from);
    GLint type = GL_NONE;
    gl.GetFramebufferAttachmentParameteriv(GL_READ_FRAMEBUFFER, Context::integer(GL_READ_BUFFER),
                                           GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &type);
    is_inside = is_inside && type != GL_NONE;
  });
  return has_answered && is_inside;
}

}  // namespace glrelay::render
