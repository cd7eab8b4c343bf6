// Expected: a pbuffer that one context has drawn becomes a texture of another, whose own surface stays current.
#include "case.h"

int main(void) {
  time_limit(20);
  EGLDisplay display = headless_display();
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  EGLSurface pbuffer =
      eglCreatePbufferSurface(display, config,
                              (EGLint[]){EGL_WIDTH, 2, EGL_HEIGHT, 2, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB,
                                         EGL_TEXTURE_TARGET, EGL_TEXTURE_2D, EGL_NONE});
  egl_use(display, config, pbuffer, NULL);
  check_draws(BLUE);
  open_pbuffer(display);
  clear(RED);
  unsigned texels[4] = {0};
  CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER), "binding gives 0x%x", eglGetError());
  glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_UNSIGNED_BYTE, texels);
  CHECK(texels[1] == (0xFF000000 | BLUE) && gl_pixel(1, 1) == RED, "the texel is %08x", texels[1]);
  CHECK(eglReleaseTexImage(display, pbuffer, EGL_BACK_BUFFER), "releasing gives 0x%x", eglGetError());
}
