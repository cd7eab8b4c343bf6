// Expected: a swap replaces whatever X has drawn in the window since the last one, even where the GL picture
// has not changed.
#include "case.h"

int main(void) {
  time_limit(20);
  Glx g = open_glx();
  clear(GREEN);
  glXSwapBuffers(g.x, g.window);
  CHECK(await_pixel(g.x, g.window, 5, 5, GREEN) == GREEN, "the first frame is not shown");
  usleep(300000);

  // A toolkit copies its own backing store over the window, and then lets GL paint.
  Pixmap backing = XCreatePixmap(g.x, g.window, SIDE, SIDE, g.visual->depth);
  GC gc = XCreateGC(g.x, backing, GCForeground, &(XGCValues){.foreground = RED});
  XFillRectangle(g.x, backing, gc, 0, 0, SIDE, SIDE);
  XCopyArea(g.x, backing, g.window, gc, 0, 0, SIDE, SIDE, 0, 0);
  glXWaitX();
  for (int frame = 0; frame < 5; ++frame) {
    clear(GREEN);
    glXSwapBuffers(g.x, g.window);
  }
  unsigned seen = await_pixel(g.x, g.window, 5, 5, GREEN);
  CHECK(seen == GREEN, "five swaps later the window still has X's %06x, not GL's %06x", seen, GREEN);
}
