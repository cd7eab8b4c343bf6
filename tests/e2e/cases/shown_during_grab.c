// Expected: frames show while the program holds XGrabServer, which it takes before (argument: first) or after
// its first GL call.
#include "case.h"

int main(int argc, char** argv) {
  time_limit(20);
  Display* x = open_x();
  if (argc > 1 && strcmp(argv[1], "first") == 0) XGrabServer(x);
  XVisualInfo* visual = glXChooseVisual(x, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, None});
  Window window = make_window(x, visual, 0, 0, SIDE);
  glXMakeCurrent(x, window, glXCreateContext(x, visual, NULL, True));
  check_renderer();
  XGrabServer(x);
  for (unsigned color = 1; color <= 3; ++color) {
    if (color == 3) XUngrabServer(x);
    for (int frame = 0; frame < 4; ++frame) clear(color), glXSwapBuffers(x, window);
    CHECK(await_pixel(x, window, 5, 5, color) == color, "picture %u is not shown", color);
  }
}
