// Makes three frames, and at once destroys what they were made with. The argument says how: "swap" a window or
// "flush" a single-buffered one, "terminate" an EGL display, or "exit" with no tidying at all.
#include "case.h"

int main(int argc, char** argv) {
  CHECK(argc == 2, "usage: frames_then_destruction swap|flush|terminate|exit");
  time_limit(20);
  const unsigned colors[] = {RED, GREEN, BLUE};
  if (!strcmp(argv[1], "terminate")) {
    EGLDisplay display = headless_display();
    open_pbuffer(display);
    for (int i = 0; i < 3; ++i) clear(colors[i]), eglSwapBuffers(display, eglGetCurrentSurface(EGL_DRAW));
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglTerminate(display);
    _exit(0);
  }
  Glx g = open_glx();
  const int flushes = !strcmp(argv[1], "flush");
  if (flushes) glDrawBuffer(GL_FRONT);
  for (int i = 0; i < 3; ++i) clear(colors[i]), flushes ? glFlush() : glXSwapBuffers(g.x, g.window);
  if (!strcmp(argv[1], "exit")) _exit(0);
  glXMakeCurrent(g.x, None, NULL);
  glXDestroyContext(g.x, g.context);
  XDestroyWindow(g.x, g.window);
  XCloseDisplay(g.x);
}
