// The EGL entry points for images, with which a program's contexts share a texture or a renderbuffer. The
// pixels stay on the server.
#include "client_lib/fronts/egl/objects.h"

namespace glrelay::egl {
namespace {

template <class Attribute>
EGLImage create_image(EGLDisplay handle, EGLContext context, EGLenum target, EGLClientBuffer buffer,
                      const Attribute* attributes) {
  return entry(handle, [&](EglDisplay& display) {
    const bool is_gl_object = (target >= EGL_GL_TEXTURE_2D && target <= EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z) ||
                              target == EGL_GL_RENDERBUFFER;
    require(is_gl_object && client::has_images(), EGL_BAD_PARAMETER);
    Context& owner = *display.contexts.at(context)->context;
    const auto object = reinterpret_cast<uintptr_t>(buffer);
    require(object != 0 && object <= UINT32_MAX, EGL_BAD_PARAMETER);
    proto::ImageSource source{target, static_cast<uint32_t>(object), 0, 0};
    for (const auto& [name, value] : read_attributes(attributes)) {
      require(name == EGL_GL_TEXTURE_LEVEL || name == EGL_GL_TEXTURE_ZOFFSET || name == EGL_IMAGE_PRESERVED,
              EGL_BAD_PARAMETER);
      if (name == EGL_GL_TEXTURE_LEVEL) source.level = value;
      if (name == EGL_GL_TEXTURE_ZOFFSET) source.layer = value;
    }
    const auto [image, error] = client::create_image(owner, source);
    require(image != 0, static_cast<EGLint>(error));
    return display.images.add({}, reinterpret_cast<void*>(uintptr_t{image}));
  });
}

EGLBoolean destroy_image(EGLDisplay handle, EGLImage image) {
  if (vendor::is_skipped("eglDestroyImage")) return EGL_TRUE;
  return entry(handle, [&](EglDisplay& display) {
    display.images.remove(image);
    client::destroy_image(reinterpret_cast<uintptr_t>(image));
  });
}

}  // namespace

std::vector<Function> image_functions() {
  return {function("eglCreateImage", create_image<EGLAttrib>),
          function("eglCreateImageKHR", create_image<EGLint>), function("eglDestroyImage", destroy_image),
          function("eglDestroyImageKHR", destroy_image)};
}

}  // namespace glrelay::egl
