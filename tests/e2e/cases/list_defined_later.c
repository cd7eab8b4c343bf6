// Expected: a list that calls a later one, which chooses the front buffer, draws there or gives an error.
#include "case.h"

int main(void) {
  time_limit(20);
  open_glx();
  glDrawBuffer(GL_FRONT_AND_BACK);
  clear(BLUE);
  glDrawBuffer(GL_BACK);
  glNewList(1, GL_COMPILE);
  glCallList(2);
  clear(RED);
  glEndList();
  glNewList(2, GL_COMPILE);
  glDrawBuffer(GL_FRONT);
  glEndList();
  glCallList(1);
  const GLenum error = glGetError();
  const unsigned back = gl_pixel(1, 1);
  glReadBuffer(GL_FRONT);
  CHECK(back == BLUE && gl_pixel(1, 1) == (error ? BLUE : RED), "the front is %06x, and the back %06x",
        gl_pixel(1, 1), back);
}
