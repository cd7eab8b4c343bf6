// Expected: swaps go on under grabs that reach the X server together with a frame.
#include "case.h"

int main(void) {
  time_limit(60);
  Glx g = open_glx();
  Display* other = open_x();
  Pixmap large = XCreatePixmap(other, DefaultRootWindow(other), 4000, 4000, 24);
  step = "glXSwapBuffers while the server is grabbed";
  for (unsigned round = 1; round <= 12; ++round) {
    XSync(other, False);
    clear(0), glXSwapBuffers(g.x, g.window);
    // This keeps the X server busy while the frame and the grab arrive.
    XCopyArea(other, large, large, DefaultGC(other, 0), 0, 0, 4000, 4000, 1, 1);
    XFlush(other);
    usleep(1000 + 200 * round);
    XGrabServer(g.x);
    XFlush(g.x);
    for (int frame = 0; frame < 5; ++frame) clear(round), glXSwapBuffers(g.x, g.window);
    XUngrabServer(g.x);
    CHECK(await_pixel(g.x, g.window, 5, 5, round) == round, "picture %u is not shown", round);
  }
}
