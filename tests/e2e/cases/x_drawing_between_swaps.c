// Expected: one swap replaces what X has drawn, whether the program has flushed that or another client has
// drawn it.
#include "case.h"

int main(void) {
  time_limit(30);
  Glx g = open_glx();
  Display* other = open_x();
  for (int frame = 0; frame < 100; ++frame) {
    Display* x = frame % 2 ? other : g.x;
    GC gc = XCreateGC(x, g.window, GCForeground, &(XGCValues){.foreground = RED});
    XFillRectangle(x, g.window, gc, frame, frame, 3, 3);
    XFreeGC(x, gc);
    if (x == other) XSync(other, False);
    clear(GREEN);
    glXSwapBuffers(g.x, g.window);
    glXWaitGL();
    CHECK(x_pixel(g.x, g.window, frame, frame) == GREEN, "frame %d has left X's drawing", frame);
  }
}
