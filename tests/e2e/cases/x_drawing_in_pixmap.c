// Expected: GL sees what X has drawn in a pixmap, before and after it is made current, and keeps it.
#include "case.h"

static void fill(Display* x, Pixmap pixmap, unsigned rgb, int left, int top, int side) {
  GC pen = XCreateGC(x, pixmap, GCForeground, &(XGCValues){.foreground = rgb});
  XFillRectangle(x, pixmap, pen, left, top, side, side);
  XFreeGC(x, pen);
}

static void clear_square(unsigned rgb, int left, int top) {
  glEnable(GL_SCISSOR_TEST);
  glScissor(left, SIDE - top - 8, 8, 8);
  clear(rgb);
}

int main(int argc, char** argv) {
  time_limit(20);
  const int is_egl = argc > 1 && !strcmp(argv[1], "egl");
  Display* x = open_x();
  Pixmap pixmap = XCreatePixmap(x, DefaultRootWindow(x), SIDE, SIDE, 24);
  fill(x, pixmap, BLUE, 0, 0, SIDE);
  XSync(x, False);
  if (is_egl) {
    EGLDisplay display = eglGetDisplay(x);
    EGLConfig config = egl_config(display, EGL_PIXMAP_BIT);
    egl_use(display, config, eglCreatePixmapSurface(display, config, pixmap, NULL), NULL);
  } else {
    XVisualInfo* visual = glXChooseVisual(x, 0, (int[]){GLX_RGBA, GLX_RED_SIZE, 8, None});
    glXMakeCurrent(x, glXCreateGLXPixmap(x, visual, pixmap), glXCreateContext(x, visual, NULL, True));
    check_renderer();
  }
  CHECK(gl_pixel(5, 5) == BLUE, "GL reads %06x where X has drawn first", gl_pixel(5, 5));
  for (int at = 0; at < 64; at += 16) {
    clear_square(GREEN, at, 0);
    is_egl ? (void)eglWaitClient() : glXWaitGL();
    fill(x, pixmap, RED, at + 4, 4, 8);
    is_egl ? (void)eglWaitNative(EGL_CORE_NATIVE_ENGINE) : glXWaitX();
    CHECK(gl_pixel(at + 5, SIDE - 6) == RED, "GL reads %06x where X has drawn", gl_pixel(at + 5, SIDE - 6));
  }
  clear_square(GREEN, 100, 100);
  glFinish();
  const unsigned seen[] = {x_pixel(x, pixmap, 1, 1), x_pixel(x, pixmap, 6, 6), x_pixel(x, pixmap, 90, 90),
                           x_pixel(x, pixmap, 101, 101)};
  CHECK(!memcmp(seen, (unsigned[]){GREEN, RED, BLUE, GREEN}, sizeof seen), "X reads %06x %06x %06x %06x",
        seen[0], seen[1], seen[2], seen[3]);
}
