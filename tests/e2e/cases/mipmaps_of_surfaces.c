// Expected: a pixmap or a pbuffer that was made with mipmaps gives a texture that has them.
#include "case.h"

static void check_last_level(const char* kind) {
  unsigned texel = 0;
  GLint width = 0;
  glGetTexLevelParameteriv(GL_TEXTURE_2D, 2, GL_TEXTURE_WIDTH, &width);
  CHECK(width == 1, "level 2 of a %s is %d wide", kind, width);
  glGetTexImage(GL_TEXTURE_2D, 2, GL_BGRA, GL_UNSIGNED_BYTE, &texel);
  CHECK(texel == (0xFF000000 | BLUE), "level 2 of a %s is %08x", kind, texel);
}

int main(void) {
  time_limit(20);
  Glx g = open_glx();
  Pixmap pixmap = XCreatePixmap(g.x, g.window, 4, 4, 24);
  XFillRectangle(g.x, pixmap, XCreateGC(g.x, pixmap, GCForeground, &(XGCValues){.foreground = BLUE}), 0, 0, 4,
                 4);
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(
      g.x, 0, (int[]){GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT, GLX_BIND_TO_TEXTURE_RGB_EXT, True, None}, &count);
  GLXPixmap bound =
      glXCreatePixmap(g.x, configs[0], pixmap,
                      (int[]){GLX_TEXTURE_FORMAT_EXT, GLX_TEXTURE_FORMAT_RGB_EXT, GLX_TEXTURE_TARGET_EXT,
                              GLX_TEXTURE_2D_EXT, GLX_MIPMAP_TEXTURE_EXT, True, None});
  GLX_PROC(PFNGLXBINDTEXIMAGEEXTPROC, "glXBindTexImageEXT")(g.x, bound, GLX_FRONT_LEFT_EXT, NULL);
  check_last_level("pixmap");
  glXMakeCurrent(g.x, None, NULL);

  EGLDisplay display = headless_display();
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  EGLSurface pbuffer = eglCreatePbufferSurface(
      display, config,
      (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB, EGL_TEXTURE_TARGET,
                 EGL_TEXTURE_2D, EGL_MIPMAP_TEXTURE, EGL_TRUE, EGL_NONE});
  egl_use(display, config, pbuffer, NULL);
  clear(BLUE);
  CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER), "binding gives 0x%x", eglGetError());
  check_last_level("pbuffer");
}
