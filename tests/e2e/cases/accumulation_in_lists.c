// Expected: a display list clears the accumulation buffer, adds to it and returns it.
#include "case.h"

int main(void) {
  time_limit(20);
  Display* x = open_x();
  XVisualInfo* visual =
      glXChooseVisual(x, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_ACCUM_RED_SIZE, 8, None});
  CHECK(visual, "no visual has an accumulation buffer");
  glXMakeCurrent(x, make_window(x, visual, 0, 0, 32), glXCreateContext(x, visual, NULL, True));
  check_renderer();
  glNewList(1, GL_COMPILE);
  glClear(GL_ACCUM_BUFFER_BIT);
  clear(RED);
  glAccum(GL_ACCUM, 1);
  clear(BLUE);
  glAccum(GL_ACCUM, 1);
  glEndList();
  glNewList(2, GL_COMPILE);
  glCallList(1);
  glAccum(GL_RETURN, 1);
  glEndList();
  clear(GREEN);
  glAccum(GL_LOAD, 1);
  glCallList(2);
  CHECK(gl_pixel(1, 1) == (RED | BLUE) && !glGetError(), "the list has returned %06x", gl_pixel(1, 1));
}
