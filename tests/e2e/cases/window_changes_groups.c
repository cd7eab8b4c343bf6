// Expected: a window keeps its colour, depth and stencil when a context that shares nothing takes it.
// The arguments are the number of samples, and 1 for sRGB.
#include "case.h"

int main(int argc, char** argv) {
  time_limit(20);
  CHECK(argc == 3, "usage: window_changes_groups SAMPLES SRGB");
  Display* x = open_x();
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(
      x, 0,
      (int[]){GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8, GLX_SAMPLES,
              atoi(argv[1]), GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, atoi(argv[2]), None},
      &count);
  CHECK(count > 0, "no such config");
  XVisualInfo* visual = glXGetVisualFromFBConfig(x, configs[0]);
  Window window = make_window(x, visual, 0, 0, 33);
  glXMakeCurrent(x, window, glXCreateNewContext(x, configs[0], GLX_RGBA_TYPE, NULL, True));
  check_renderer();
  glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  clear(BLUE);
  glEnable(GL_SCISSOR_TEST);
  glScissor(0, 0, 33, 8);
  glClearDepth(0.25);
  glClearStencil(7);
  glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  glXMakeCurrent(x, window, glXCreateNewContext(x, configs[0], GLX_RGBA_TYPE, NULL, True));
  glEnable(GL_DEPTH_TEST);
  glColor3f(1, 0, 0);
  glRectf(-1, -1, 0, 1);
  glDisable(GL_DEPTH_TEST);
  glEnable(GL_STENCIL_TEST);
  glStencilFunc(GL_EQUAL, 7, ~0U);
  glColor3f(0, 1, 0);
  glRectf(0, -1, 1, 1);
  const unsigned seen[] = {gl_pixel(2, 2), gl_pixel(2, 30), gl_pixel(30, 2), gl_pixel(30, 30)};
  CHECK(!memcmp(seen, (unsigned[]){BLUE, RED, GREEN, BLUE}, sizeof seen) && !glGetError(),
        "the corners are %06x %06x %06x %06x", seen[0], seen[1], seen[2], seen[3]);
}
