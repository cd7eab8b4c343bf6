// The EGL entry points that bind a pbuffer as a texture. Binding copies it, on the server, which EGL allows:
// drawing to a pbuffer that is bound is undefined.
#include <glrelay/gl.h>

#include "client_lib/fronts/egl/objects.h"

namespace glrelay::egl {
namespace {

EglSurface& bindable(EglDisplay& display, EGLSurface id, EGLint buffer) {
  EglSurface& surface = *display.surfaces.at(id);
  require(surface.type == EGL_PBUFFER_BIT, EGL_BAD_SURFACE);
  require(surface.attributes[EGL_TEXTURE_FORMAT] != EGL_NO_TEXTURE, EGL_BAD_MATCH);
  require(buffer == EGL_BACK_BUFFER, EGL_BAD_PARAMETER);
  return surface;
}

// The pbuffer is the read surface.
void copy_to_texture(EglSurface& pbuffer, bool has_read_framebuffer) {
  const guest::Call may_call_gl(guest::Place::kBetweenCalls);
  GLint framebuffer = 0;
  if (has_read_framebuffer) gl::GetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &framebuffer);
  if (framebuffer != 0) gl::BindFramebuffer(GL_READ_FRAMEBUFFER, 0);
  const bool has_alpha =
      pbuffer.attributes[EGL_TEXTURE_FORMAT] == EGL_TEXTURE_RGBA && pbuffer.config->format.alpha_bits != 0;
  const bool is_srgb = pbuffer.attributes[EGL_GL_COLORSPACE] == EGL_GL_COLORSPACE_SRGB;
  const GLenum format = is_srgb ? (has_alpha ? GL_SRGB8_ALPHA8 : GL_SRGB8) : (has_alpha ? GL_RGBA : GL_RGB);
  const Size size = pbuffer.surface->size();
  gl::CopyTexImage2D(GL_TEXTURE_2D, 0, format, 0, 0, size.width, size.height, 0);
  // In OpenGL ES 1, GL_GENERATE_MIPMAP has seen to it.
  if (pbuffer.attributes[EGL_MIPMAP_TEXTURE] != EGL_FALSE && has_read_framebuffer)
    gl::GenerateMipmap(GL_TEXTURE_2D);
  if (framebuffer != 0) gl::BindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
}

EGLBoolean bind_tex_image(EGLDisplay handle, EGLSurface id, EGLint buffer) {
  return entry(handle, [&](EglDisplay& display) {
    EglSurface& pbuffer = bindable(display, id, buffer);
    if (current.context == EGL_NO_CONTEXT) return;
    const EglContext& context = *display.contexts.at(current.context);
    const auto surface = [&](EGLSurface each) {
      return each != EGL_NO_SURFACE ? display.surfaces.at(each)->surface : nullptr;
    };
    const auto draw = surface(current.draw);
    const auto read = surface(current.read);
    context.context->make_current(draw ? draw : pbuffer.surface, pbuffer.surface);
    copy_to_texture(pbuffer, context.options.api != Api::kGles || context.options.major > 1);
    context.context->make_current(draw, read);
  });
}

EGLBoolean release_tex_image(EGLDisplay handle, EGLSurface id, EGLint buffer) {
  if (vendor::is_skipped("eglReleaseTexImage")) return EGL_TRUE;
  return entry(handle, [&](EglDisplay& display) { bindable(display, id, buffer); });
}

}  // namespace

std::vector<Function> texture_functions() {
  return {function("eglBindTexImage", bind_tex_image), function("eglReleaseTexImage", release_tex_image)};
}

}  // namespace glrelay::egl
