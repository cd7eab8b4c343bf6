// Expected: a program has more windows than an X server takes clients.
#include "case.h"

int main(void) {
  enum { WINDOWS = 400 };
  time_limit(60);
  Glx g = open_glx();
  Window windows[WINDOWS];
  for (unsigned i = 0; i < WINDOWS; ++i) {
    windows[i] = make_window(g.x, g.visual, 16 * (i % 20), 16 * (i / 20), 16);
    glXMakeCurrent(g.x, windows[i], g.context);
    clear(i + 1);
    glXSwapBuffers(g.x, windows[i]);
  }
  for (unsigned i = 0; i < WINDOWS; ++i)
    CHECK(await_pixel(g.x, windows[i], 5, 5, i + 1) == i + 1, "window %u is wrong", i);
  CHECK(XOpenDisplay(NULL), "the X server takes no more clients");
}
