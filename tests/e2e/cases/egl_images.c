// Expected: contexts that share no objects share a texture and a renderbuffer through EGL images.
#include "case.h"

static unsigned texel(void) {
  unsigned pixels[4] = {0};
  glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
  return pixels[3] & 0xFFFFFF;
}

int main(void) {
  time_limit(20);
  EGLDisplay display = headless_display();
  EGLContext maker = open_pbuffer(display);
  CHECK(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_KHR_gl_texture_2D_image"),
        "no images are offered");
  GLuint texture = 0, renderbuffer = 0, framebuffer = 0;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_BGRA, GL_UNSIGNED_BYTE, (unsigned[]){0, 0, 0, RED});
  glGenRenderbuffers(1, &renderbuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 2, 2);
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
  clear(BLUE);
  EGLImage of_texture = eglCreateImage(display, maker, EGL_GL_TEXTURE_2D, (void*)(size_t)texture, NULL);
  EGLImage of_renderbuffer = EGL_PROC(PFNEGLCREATEIMAGEKHRPROC, "eglCreateImageKHR")(
      display, maker, EGL_GL_RENDERBUFFER, (void*)(size_t)renderbuffer, NULL);
  CHECK(of_texture && of_renderbuffer, "no image: 0x%x", eglGetError());
  CHECK(!eglCreateImage(display, maker, EGL_GL_TEXTURE_2D, (void*)999, NULL) &&
            eglGetError() == EGL_BAD_PARAMETER,
        "an image of no texture");
  glFinish();

  open_pbuffer(display);
  PFNGLEGLIMAGETARGETTEXTURE2DOESPROC take =
      EGL_PROC(PFNGLEGLIMAGETARGETTEXTURE2DOESPROC, "glEGLImageTargetTexture2DOES");
  GLint width = -1;
  glBindTexture(GL_TEXTURE_2D, 7);
  glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
  take(GL_TEXTURE_2D, of_renderbuffer);
  glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
  CHECK(width == 2 && texel() == BLUE, "the renderbuffer's image is %d wide, and has %06x", width, texel());
  take(GL_TEXTURE_2D, of_texture);
  CHECK(eglDestroyImage(display, of_texture) && texel() == RED, "the texture's image has %06x", texel());
  glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 1, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, (unsigned[]){GREEN});
  glFinish();
  CHECK(glGetError() == GL_NO_ERROR, "a GL error");
  take(GL_TEXTURE_2D, of_texture);
  CHECK(glGetError() == GL_INVALID_VALUE, "an image that has been destroyed is taken");
  eglMakeCurrent(display, NULL, NULL, maker);
  CHECK(texel() == GREEN, "the maker does not see the change");
}
