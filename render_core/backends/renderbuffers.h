// The renderbuffers of a supplied surface. All but attach() needs a context of the back end's own, in their
// share group, and throws BackendError if the driver refuses.
#pragma once

#include "render_core/backends/backend.h"

namespace glrelay::render {

GLenum color_format_of(const PixelFormat& format, bool has_alpha);
// Of the one image for depth and stencil, or GL_NONE.
GLenum depth_format_of(const PixelFormat& format, bool gles);

class Renderbuffers {
 public:
  // What the contexts of a share group have in common.
  struct Dialect {
    bool gles = false;
    // With MESA_framebuffer_flip_y, triangles cover the pixels that they would cover in a window.
    bool flips = false;
  };

  // They start black.
  Renderbuffers(Dialect dialect, const PixelFormat& format, uint32_t width, uint32_t height);
  // The destructor makes no GL call.
  void free();

  // No two sets of a process have the same, and none has 0.
  uint64_t serial(bool resolved) const { return 2 * serial_ + (resolved ? 1 : 0); }
  std::array<GLuint, 4> names() const { return {drawn_.color, drawn_.depth, resolved_.color, resolved_.depth}; }

  // To the framebuffer object that is bound there, at the first `colors` colour attachments.
  void attach(GLenum target, int colors, bool resolved) const;
  // Brings the resolved copy of a multisampled surface up to date.
  void resolve(bool with_depth) const;
  void read(pixels::MutableImageView to) const;
  void write(const pixels::Picture& picture) const;

  // All that the renderbuffers hold, on its way to another share group.
  struct Contents {
    pixels::Picture colors;
    // Empty if there is neither depth nor stencil, or the driver does not give them.
    std::vector<std::byte> depths = {};
  };
  Contents take() const;
  // Says whether nothing has been lost, but for the differences between a pixel's samples.
  bool restore(const Contents& contents) const;

 private:
  struct Images {
    GLuint color = 0;
    GLuint depth = 0;
  };

  GLuint allocate(GLenum internal_format, uint32_t samples) const;
  GLuint allocate_depth(uint32_t samples) const;
  // Through a texture, into all of the buffers in the mask. Says whether the driver has done it.
  bool fill(GLenum internal_format, GLenum format, GLenum type, const void* pixels, GLenum attachment,
            GLbitfield mask) const;
  void blit(GLbitfield mask) const;

  Dialect dialect_;
  PixelFormat format_;
  GLsizei width_;
  GLsizei height_;
  uint64_t serial_;
  GLenum color_format_ = 0;
  Images drawn_;
  Images resolved_;
};

}  // namespace glrelay::render
