#include "render_core/backends/renderbuffers.h"

#include "render_core/backends/functions.h"

namespace glrelay::render {
namespace {

uint64_t last_serial = 0;

// Bound for as long as it lives. It is gone before the program runs again, so its name needs no hiding.
class BoundFramebuffer {
 public:
  explicit BoundFramebuffer(GLenum target) {
    gl.GenFramebuffers(1, &name_);
    gl.BindFramebuffer(target, name_);
  }
  BoundFramebuffer(const BoundFramebuffer&) = delete;
  BoundFramebuffer& operator=(const BoundFramebuffer&) = delete;
  ~BoundFramebuffer() { gl.DeleteFramebuffers(1, &name_); }

 private:
  GLuint name_ = 0;
};

// OpenGL ES need not transfer BGRA.
void swap_red_and_blue(std::vector<uint32_t>& pixels) {
  for (uint32_t& pixel : pixels) pixel = (pixel & 0xFF00FF00) | (pixel >> 16 & 0xFF) | (pixel & 0xFF) << 16;
}

}  // namespace

Renderbuffers::Renderbuffers(Dialect dialect, const PixelFormat& format, uint32_t width, uint32_t height)
    : dialect_(dialect),
      format_(format),
      width_(static_cast<GLsizei>(width)),
      height_(static_cast<GLsizei>(height)),
      serial_(++last_serial) {
  // A driver need not render to sRGB without alpha.
  for (const bool alpha : {format.alpha_bits != 0, true}) {
    color_format_ = format.srgb ? (alpha ? GL_SRGB8_ALPHA8 : GL_SRGB8) : (alpha ? GL_RGBA8 : GL_RGB8);
    drawn_ = {allocate(color_format_, format.samples), allocate_depth(format.samples)};
    if (format.samples != 0) resolved_ = {allocate(color_format_, 0), allocate_depth(0)};
    const BoundFramebuffer bound(GL_FRAMEBUFFER);
    attach(GL_FRAMEBUFFER, 1, false);
    gl.ClearColor(0, 0, 0, format.alpha_bits != 0 ? 0 : 1);
    gl.Clear(GL_COLOR_BUFFER_BIT);
    // An incomplete framebuffer has made that an error too.
    bool failed = false;
    for (int flags = 0; flags < 8 && gl.GetError() != GL_NO_ERROR; ++flags) failed = true;
    if (!failed) return;
    free();
  }
  throw BackendError("the driver cannot make renderbuffers of this size and format");
}

void Renderbuffers::free() {
  gl.DeleteRenderbuffers(4, names().data());
  drawn_ = resolved_ = {};
}

GLuint Renderbuffers::allocate(GLenum internal_format, uint32_t samples) const {
  GLuint name = 0;
  gl.GenRenderbuffers(1, &name);
  gl.BindRenderbuffer(GL_RENDERBUFFER, name);
  gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, static_cast<GLsizei>(samples), internal_format, width_,
                                    height_);
  return name;
}

GLuint Renderbuffers::allocate_depth(uint32_t samples) const {
  const uint32_t bits = format_.depth_bits;
  if (format_.stencil_bits != 0)
    return allocate(bits == 0    ? GL_STENCIL_INDEX8
                    : bits <= 24 ? GL_DEPTH24_STENCIL8
                                 : GL_DEPTH32F_STENCIL8,
                    samples);
  if (bits <= 24)
    return bits == 0 ? 0 : allocate(bits <= 16 ? GL_DEPTH_COMPONENT16 : GL_DEPTH_COMPONENT24, samples);
  return allocate(dialect_.gles ? GL_DEPTH_COMPONENT32F : GL_DEPTH_COMPONENT32, samples);
}

void Renderbuffers::attach(GLenum target, int colors, bool resolved) const {
  const Images& images = resolved ? resolved_ : drawn_;
  for (int i = 0; i < colors; ++i)
    gl.FramebufferRenderbuffer(target, GL_COLOR_ATTACHMENT0 + i, GL_RENDERBUFFER, images.color);
  gl.FramebufferRenderbuffer(target, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER,
                             format_.depth_bits != 0 ? images.depth : 0);
  gl.FramebufferRenderbuffer(target, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER,
                             format_.stencil_bits != 0 ? images.depth : 0);
  // Mesa has the extension's own function only in OpenGL ES.
  const auto set = dialect_.gles ? gl.FramebufferParameteriMESA : gl.FramebufferParameteri;
  if (dialect_.flips) set(target, GL_FRAMEBUFFER_FLIP_Y_MESA, GL_TRUE);
}

void Renderbuffers::blit(GLbitfield mask) const {
  gl.BlitFramebuffer(0, 0, width_, height_, 0, 0, width_, height_, mask, GL_NEAREST);
}

void Renderbuffers::resolve(bool with_depth) const {
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  const BoundFramebuffer to(GL_DRAW_FRAMEBUFFER);
  attach(GL_READ_FRAMEBUFFER, 1, false);
  attach(GL_DRAW_FRAMEBUFFER, 1, true);
  blit(GL_COLOR_BUFFER_BIT | (with_depth ? GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT : 0));
  if (gl.GetError() != GL_NO_ERROR) throw BackendError("the driver cannot resolve a multisampled surface");
}

void Renderbuffers::read(proto::Picture& picture) const {
  if (format_.samples != 0) resolve(false);
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  attach(GL_READ_FRAMEBUFFER, 1, format_.samples != 0);
  gl.ReadPixels(0, 0, width_, height_, dialect_.gles ? GL_RGBA : GL_BGRA, GL_UNSIGNED_BYTE,
                picture.pixels.data());
  if (dialect_.gles) swap_red_and_blue(picture.pixels);
}

void Renderbuffers::write(const proto::Picture& picture) const {
  // OpenGL ES cannot blit to several samples.
  if (dialect_.gles && format_.samples != 0) return;
  std::vector<uint32_t> pixels = picture.pixels;
  swap_red_and_blue(pixels);
  GLuint texture = 0;
  gl.GenTextures(1, &texture);
  gl.BindTexture(GL_TEXTURE_2D, texture);
  gl.TexImage2D(GL_TEXTURE_2D, 0, format_.srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8, width_, height_, 0, GL_RGBA,
                GL_UNSIGNED_BYTE, pixels.data());
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  const BoundFramebuffer to(GL_DRAW_FRAMEBUFFER);
  gl.FramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  attach(GL_DRAW_FRAMEBUFFER, 1, false);
  blit(GL_COLOR_BUFFER_BIT);
  gl.DeleteTextures(1, &texture);
  if (gl.GetError() != GL_NO_ERROR) throw BackendError("the driver cannot fill a surface");
}

}  // namespace glrelay::render
