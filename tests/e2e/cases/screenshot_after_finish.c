// Expected: a program that swaps, calls glFinish and grabs its window with X, in every frame, gets that frame.
#include "case.h"

int main(void) {
  time_limit(15);
  Glx g = open_glx();
  int stale = 0;
  for (unsigned frame = 0; frame < 20; ++frame) {
    clear(GREEN + frame);
    glXSwapBuffers(g.x, g.window);
    glFinish();
    stale += x_pixel(g.x, g.window, 3, 3) != GREEN + frame;
  }
  CHECK(stale == 0, "%d of 20 screenshots are stale", stale);
}
