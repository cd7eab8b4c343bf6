#include "render_core/surfaces/both_buffers.h"

#include <array>

#include "render_core/backends/driver_integer.h"
#include "render_core/backends/renderbuffers.h"
#include "render_core/driver/driver_context.h"

namespace glrelay::render {
namespace {

constexpr GLenum kBackImage = GL_COLOR_ATTACHMENT0;
constexpr GLenum kFrontImage = GL_COLOR_ATTACHMENT1;

}  // namespace

void BothBuffers::with_plain_state(const std::function<void()>& work) {
  const bool has_worked = context_.quietly([&] {
    const GLuint draw = DriverContext::integer(GL_DRAW_FRAMEBUFFER_BINDING);
    const GLuint read = DriverContext::integer(GL_READ_FRAMEBUFFER_BINDING);
    const bool cuts = gl.IsEnabledi(GL_SCISSOR_TEST, 0) != GL_FALSE;
    const bool converts = gl.IsEnabled(GL_FRAMEBUFFER_SRGB) != GL_FALSE;
    gl.Disablei(GL_SCISSOR_TEST, 0);
    gl.Disable(GL_FRAMEBUFFER_SRGB);
    work();
    if (cuts) gl.Enablei(GL_SCISSOR_TEST, 0);
    if (converts) gl.Enable(GL_FRAMEBUFFER_SRGB);
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, draw);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, read);
  });
  if (!has_worked)
    context_.refuse(
        "the server's driver cannot draw to the front and the back buffer at once; that gives "
        "GL_INVALID_OPERATION");
}

// The renderbuffer lives on without a name for as long as it is attached.
void BothBuffers::attach(GLenum point, GLenum internal_format, const Surface& surface) {
  const GLuint bound = DriverContext::integer(GL_RENDERBUFFER_BINDING);
  GLuint image = 0;
  gl.GenRenderbuffers(1, &image);
  gl.BindRenderbuffer(GL_RENDERBUFFER, image);
  gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, surface.format().samples, internal_format,
                                    surface.request().width, surface.request().height);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, image);
  gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
  gl.BindRenderbuffer(GL_RENDERBUFFER, bound);
  gl.DeleteRenderbuffers(1, &image);
}

// Depth and stencil go with the back buffer.
void BothBuffers::copy(const Surface& surface, GLenum attachment, bool to_surface) {
  const GLuint own = zero_.named(0, Side::kDraw);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  gl.ReadBuffer(attachment);
  if (!to_surface) gl.DrawBuffer(attachment);
  gl.BindFramebuffer(to_surface ? GL_DRAW_FRAMEBUFFER : GL_READ_FRAMEBUFFER, own);
  // The program may have chosen no buffer of the surface.
  const GLenum chosen = DriverContext::integer(to_surface ? GL_DRAW_BUFFER : GL_READ_BUFFER);
  const auto choose = to_surface ? gl.DrawBuffer : gl.ReadBuffer;
  choose(driver_token(zero_.names(Side::kDraw), GL_FRONT, !to_surface));
  const auto width = static_cast<GLint>(surface.request().width);
  const auto height = static_cast<GLint>(surface.request().height);
  gl.BlitFramebuffer(
      0, 0, width, height, 0, 0, width, height,
      GL_COLOR_BUFFER_BIT | (attachment == kBackImage ? GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT : 0),
      GL_NEAREST);
  choose(chosen);
}

void BothBuffers::take_pixels(Surface& surface, ColorBuffer drawn) {
  has_pixels_ = true;
  with_plain_state([&] {
    const PixelFormat& format = surface.format();
    if (framebuffer_ == 0) {
      gl.GenFramebuffers(1, &framebuffer_);
      context_.names(proto::ObjectKind::kFramebuffer).hide(framebuffer_);
      gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
      if (driver_has_extension("GL_MESA_framebuffer_flip_y"))
        gl.FramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_FLIP_Y_MESA, GL_TRUE);
    }
    for (const GLenum point : {kBackImage, kFrontImage})
      attach(point, color_format_of(format, format.alpha_bits != 0), surface);
    if (const GLenum depth = depth_format_of(format, false); depth != GL_NONE)
      attach(format.stencil_bits == 0 ? GL_DEPTH_ATTACHMENT
             : format.depth_bits == 0 ? GL_STENCIL_ATTACHMENT
                                      : GL_DEPTH_STENCIL_ATTACHMENT,
             depth, surface);
    copy(surface, kBackImage, false);
    surface.load_front();
    copy(surface, kFrontImage, false);
    copy(surface, kBackImage, true);
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    gl.DrawBuffers(drawn == ColorBuffer::kBoth ? 2 : 1, std::array{kFrontImage, kBackImage}.data());
  });
}

bool BothBuffers::pop_attributes() {
  const GLuint bound = DriverContext::integer(GL_DRAW_FRAMEBUFFER_BINDING);
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer_);
  gl.DrawBuffer(GL_NONE);
  gl.PopAttrib();
  const bool has_choice = DriverContext::integer(GL_DRAW_BUFFER) != GL_NONE;
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, bound);
  return has_choice;
}

void BothBuffers::give_back(Surface& surface) {
  has_pixels_ = false;
  with_plain_state([&] {
    copy(surface, kFrontImage, true);
    surface.store_front();
    copy(surface, kBackImage, true);
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    for (const GLenum point : {kBackImage, kFrontImage, GLenum{GL_DEPTH_STENCIL_ATTACHMENT}})
      gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, 0);
  });
}

}  // namespace glrelay::render
