// Expected: a program that holds XGrabServer, as window managers and lockers do, can swap (default) or bind a
// new window (argument: bind).
#include "case.h"

int main(int argc, char** argv) {
  time_limit(10);
  Glx g = open_glx();
  Window window = g.window;
  XGrabServer(g.x);
  if (argc > 1 && strcmp(argv[1], "bind") == 0) {
    step = "glXMakeCurrent while the server is grabbed";
    window = make_window(g.x, g.visual, 0, 0, SIDE);
    glXMakeCurrent(g.x, window, g.context);
  }
  step = "glXSwapBuffers while the server is grabbed";
  for (int frame = 0; frame < 10; ++frame) {
    clear(frame % 2 ? GREEN : RED);
    glXSwapBuffers(g.x, window);
  }
  XUngrabServer(g.x);
  CHECK(await_pixel(g.x, window, 5, 5, GREEN) == GREEN, "the last frame is not shown");
}
