// Expected: the depth bounds test keeps a draw from the pixels whose depth lies outside the bounds. Each frame
// shows what the one before has drawn, and the depth that the first has left.
#include "case.h"

int main(void) {
  time_limit(60);
  Display* x = open_x();
  XVisualInfo* visual =
      glXChooseVisual(x, DefaultScreen(x), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 16, None});
  const Window window = make_window(x, visual, 0, 0, SIDE);
  CHECK(glXMakeCurrent(x, window, glXCreateContext(x, visual, NULL, True)), "no context");
  CHECK(strstr((const char*)glGetString(GL_EXTENSIONS), "GL_EXT_depth_bounds_test "), "it is not offered");
  glClear(GL_DEPTH_BUFFER_BIT);
  clear(BLUE);
  glEnable(GL_DEPTH_TEST);
  glColor3f(1, 0, 0);
  glRectf(-1, -1, 0, 1);
  glDisable(GL_DEPTH_TEST);
  glXSwapBuffers(x, window);

  GLX_PROC(PFNGLDEPTHBOUNDSEXTPROC, "glDepthBoundsEXT")(0.25, 0.75);
  glEnable(GL_DEPTH_BOUNDS_TEST_EXT);
  glColor3f(0, 1, 0);
  glRectf(-1, -1, 1, 1);
  // Mesa keeps the bounds as doubles and hands their bytes out as floats, so only their number is certain.
  GLfloat bounds[3] = {7, 7, 7};
  glGetFloatv(GL_DEPTH_BOUNDS_EXT, bounds);
  CHECK(bounds[0] != 7 && bounds[1] != 7 && bounds[2] == 7, "there are not two bounds");
  CHECK(gl_pixel(10, 10) == GREEN && gl_pixel(100, 10) == BLUE, "the draw has left %06X and %06X",
        gl_pixel(10, 10), gl_pixel(100, 10));
  glXSwapBuffers(x, window);
  GLX_PROC(PFNGLDEPTHBOUNDSEXTPROC, "glDepthBoundsEXT")(1, 0);
  CHECK(glGetError() == GL_INVALID_VALUE, "bounds in the wrong order were taken");
}
