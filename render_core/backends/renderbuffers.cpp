#include "render_core/backends/renderbuffers.h"

#include "pixels/frames/channel_order.h"
#include "render_core/backends/frame_reading.h"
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

// How the image for depth and stencil is transferred without loss.
struct DepthTransfer {
  GLenum format;
  GLenum type;
  GLenum attachment;
  size_t pixel_bytes;
};

DepthTransfer transfer_of(GLenum internal_format) {
  switch (internal_format) {
    case GL_STENCIL_INDEX8: return {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, GL_STENCIL_ATTACHMENT, 1};
    case GL_DEPTH24_STENCIL8: return {GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, GL_DEPTH_STENCIL_ATTACHMENT, 4};
    case GL_DEPTH32F_STENCIL8:
      return {GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, GL_DEPTH_STENCIL_ATTACHMENT, 8};
    case GL_DEPTH_COMPONENT32F: return {GL_DEPTH_COMPONENT, GL_FLOAT, GL_DEPTH_ATTACHMENT, 4};
    case GL_DEPTH_COMPONENT16: return {GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, GL_DEPTH_ATTACHMENT, 2};
    default: return {GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, GL_DEPTH_ATTACHMENT, 4};
  }
}

}  // namespace

GLenum color_format_of(const PixelFormat& format, bool has_alpha) {
  if (format.color != 0) {
    if (!has_alpha) return format.color;
    return format.color == GL_RGB32F || format.color == GL_RGBA32F ? GL_RGBA32F
           : format.color == GL_RGB16 || format.color == GL_RGBA16 ? GL_RGBA16
                                                                   : GL_RGBA8;
  }
  return format.srgb ? (has_alpha ? GL_SRGB8_ALPHA8 : GL_SRGB8) : (has_alpha ? GL_RGBA8 : GL_RGB8);
}

GLenum depth_format_of(const PixelFormat& format, bool gles) {
  const uint32_t bits = format.depth_bits;
  if (format.stencil_bits != 0)
    return bits == 0 ? GL_STENCIL_INDEX8 : bits <= 24 ? GL_DEPTH24_STENCIL8 : GL_DEPTH32F_STENCIL8;
  if (bits <= 24) return bits == 0 ? GL_NONE : bits <= 16 ? GL_DEPTH_COMPONENT16 : GL_DEPTH_COMPONENT24;
  return gles ? GL_DEPTH_COMPONENT32F : GL_DEPTH_COMPONENT32;
}

Renderbuffers::Renderbuffers(Dialect dialect, const PixelFormat& format, uint32_t width, uint32_t height)
    : dialect_(dialect),
      format_(format),
      width_(static_cast<GLsizei>(width)),
      height_(static_cast<GLsizei>(height)),
      serial_(++last_serial) {
  // A driver need not render to sRGB without alpha.
  for (const bool alpha : {format.alpha_bits != 0, true}) {
    color_format_ = color_format_of(format, alpha);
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
  const GLenum internal_format = depth_format_of(format_, dialect_.gles);
  return internal_format != GL_NONE ? allocate(internal_format, samples) : 0;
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

void Renderbuffers::read(pixels::MutableImageView to) const {
  if (format_.samples != 0) resolve(false);
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  attach(GL_READ_FRAMEBUFFER, 1, format_.samples != 0);
  // OpenGL ES need not transfer BGRA.
  read_frame({.prefers_rgba = dialect_.gles}, to);
}

bool Renderbuffers::fill(GLenum internal_format, GLenum format, GLenum type, const void* pixels,
                         GLenum attachment, GLbitfield mask) const {
  GLuint texture = 0;
  gl.GenTextures(1, &texture);
  gl.BindTexture(GL_TEXTURE_2D, texture);
  gl.TexImage2D(GL_TEXTURE_2D, 0, internal_format, width_, height_, 0, format, type, pixels);
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  const BoundFramebuffer to(GL_DRAW_FRAMEBUFFER);
  gl.FramebufferTexture2D(GL_READ_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
  attach(GL_DRAW_FRAMEBUFFER, 1, false);
  blit(mask);
  gl.DeleteTextures(1, &texture);
  return gl.GetError() == GL_NO_ERROR;
}

void Renderbuffers::write(const pixels::Picture& picture) const {
  std::vector<uint32_t> pixels = picture.pixels;
  pixels::swap_red_and_blue(pixels.data(), pixels.size());
  if (!fill(color_format_of(format_, true), GL_RGBA, GL_UNSIGNED_BYTE, pixels.data(), GL_COLOR_ATTACHMENT0,
            GL_COLOR_BUFFER_BIT) &&
      !dialect_.gles)
    throw BackendError("the driver cannot fill a surface");
}

Renderbuffers::Contents Renderbuffers::take() const {
  Contents contents{pixels::Picture(width_, height_)};
  read(contents.colors.writable());
  if (drawn_.depth == 0) return contents;
  if (format_.samples != 0) resolve(true);
  const DepthTransfer transfer = transfer_of(depth_format_of(format_, dialect_.gles));
  const BoundFramebuffer from(GL_READ_FRAMEBUFFER);
  attach(GL_READ_FRAMEBUFFER, 1, format_.samples != 0);
  // Rows are padded to four bytes.
  contents.depths.resize((transfer.pixel_bytes * width_ + 3) / 4 * 4 * height_);
  gl.ReadPixels(0, 0, width_, height_, transfer.format, transfer.type, contents.depths.data());
  if (gl.GetError() != GL_NO_ERROR) contents.depths.clear();
  return contents;
}

bool Renderbuffers::restore(const Contents& contents) const {
  // OpenGL ES cannot blit to several samples.
  if (dialect_.gles && format_.samples != 0) return false;
  write(contents.colors);
  const GLenum internal_format = depth_format_of(format_, dialect_.gles);
  if (contents.depths.empty()) return internal_format == GL_NONE;
  const DepthTransfer transfer = transfer_of(internal_format);
  return fill(internal_format, transfer.format, transfer.type, contents.depths.data(), transfer.attachment,
              GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

}  // namespace glrelay::render
