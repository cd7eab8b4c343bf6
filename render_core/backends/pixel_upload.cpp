#include "render_core/backends/pixel_upload.h"

#include <utility>
#include <vector>

#include "render_core/backends/driver_integer.h"

namespace glrelay::render {
namespace {

void fill_texture(GLuint texture, const pixels::Picture& image) {
  const GLint buffer = driver_integer(GL_PIXEL_UNPACK_BUFFER_BINDING);
  std::vector<std::pair<GLenum, GLint>> store = {{GL_UNPACK_ALIGNMENT, 4},
                                                 {GL_UNPACK_ROW_LENGTH, 0},
                                                 {GL_UNPACK_SKIP_ROWS, 0},
                                                 {GL_UNPACK_SKIP_PIXELS, 0},
                                                 {GL_UNPACK_SWAP_BYTES, 0}};
  const auto exchange_store = [&] {
    for (auto& [pname, value] : store) gl.PixelStorei(pname, std::exchange(value, driver_integer(pname)));
  };
  gl.BindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
  exchange_store();
  // An integer texture escapes the pixel transfer operations. Its view is what the blit reads.
  const auto width = static_cast<GLsizei>(image.width);
  const auto height = static_cast<GLsizei>(image.height);
  GLuint staging = 0;
  gl.CreateTextures(GL_TEXTURE_2D, 1, &staging);
  gl.TextureStorage2D(staging, 1, GL_RGBA8UI, width, height);
  gl.TextureSubImage2D(staging, 0, 0, 0, width, height, GL_BGRA_INTEGER, GL_UNSIGNED_BYTE, image.pixels.data());
  gl.TextureView(texture, GL_TEXTURE_2D, staging, GL_RGBA8, 0, 1, 0, 1);
  gl.DeleteTextures(1, &staging);
  exchange_store();
  gl.BindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
}

}  // namespace

void upload_to_default_framebuffer(const pixels::Picture& image) {
  GLuint texture = 0;
  GLuint source = 0;
  gl.GenTextures(1, &texture);
  fill_texture(texture, image);
  gl.CreateFramebuffers(1, &source);
  gl.NamedFramebufferTexture(source, GL_COLOR_ATTACHMENT0, texture, 0);

  const GLint bound = driver_integer(GL_DRAW_FRAMEBUFFER_BINDING);
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  const GLint draw_buffer = driver_integer(GL_DRAW_BUFFER);
  gl.DrawBuffer(GL_FRONT);
  const bool scissor = gl.IsEnabledi(GL_SCISSOR_TEST, 0) != 0;
  gl.Disablei(GL_SCISSOR_TEST, 0);
  const auto width = static_cast<GLint>(image.width);
  const auto height = static_cast<GLint>(image.height);
  gl.BlitNamedFramebuffer(source, 0, 0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  gl.Finish();
  if (scissor) gl.Enablei(GL_SCISSOR_TEST, 0);
  gl.DrawBuffer(draw_buffer);
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, bound);
  gl.DeleteFramebuffers(1, &source);
  gl.DeleteTextures(1, &texture);
}

}  // namespace glrelay::render
