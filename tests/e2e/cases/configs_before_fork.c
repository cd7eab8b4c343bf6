// Expected: a program that has chosen its configs can go into the background, and draw there.
#include "case.h"

int main(void) {
  EGLDisplay display = headless_display();
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  Display* x = open_x();
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(x, 0, (int[]){GLX_RED_SIZE, 8, None}, &count);
  if (fork() != 0) _exit(0);
  time_limit(20);
  usleep(300000);
  egl_use(display, config,
          eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 9, EGL_HEIGHT, 9, EGL_NONE}), NULL);
  check_draws(GREEN);
  eglMakeCurrent(display, NULL, NULL, NULL);
  Window window = make_window(x, glXGetVisualFromFBConfig(x, configs[0]), 0, 0, SIDE);
  glXMakeCurrent(x, window, glXCreateNewContext(x, configs[0], GLX_RGBA_TYPE, NULL, True));
  check_draws(BLUE);
  puts("drew");
}
