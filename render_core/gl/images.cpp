// EGL images: the commands that give one's pixels to a texture or a renderbuffer.
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

// The driver takes null for no image, and never sees a number from the client.
void* image_of(const Context& context, GLeglImageOES id) {
  const auto found = context.images.find(reinterpret_cast<uint64_t>(id));
  return found != context.images.end() ? found->second->gl_handle() : nullptr;
}

// Only the list's first entry has travelled, and no attribute is offered.
bool check_empty(Context& context, const GLint* attributes) {
  if (attributes == nullptr || *attributes == GL_NONE) return true;
  context.raise(GL_INVALID_VALUE);
  return false;
}

}  // namespace

void handle::EGLImageTargetTexture2DOES(Context& context, GLenum target, GLeglImageOES image) {
  gl.EGLImageTargetTexture2DOES(target, image_of(context, image));
}

void handle::EGLImageTargetRenderbufferStorageOES(Context& context, GLenum target, GLeglImageOES image) {
  gl.EGLImageTargetRenderbufferStorageOES(target, image_of(context, image));
}

void handle::EGLImageTargetTexStorageEXT(Context& context, GLenum target, GLeglImageOES image,
                                         const GLint* attrib_list) {
  if (check_empty(context, attrib_list))
    gl.EGLImageTargetTexStorageEXT(target, image_of(context, image), nullptr);
}

void handle::EGLImageTargetTextureStorageEXT(Context& context, GLuint texture, GLeglImageOES image,
                                             const GLint* attrib_list) {
  if (check_empty(context, attrib_list))
    gl.EGLImageTargetTextureStorageEXT(texture, image_of(context, image), nullptr);
}

}  // namespace glrelay::render
