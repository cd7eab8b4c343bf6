// Expected: what X draws over a moving GL picture, after the last swap and glXWaitGL, stays in the window.
#include "case.h"

enum { WIDE = 400 };

int main(void) {
  time_limit(19);
  Glx g = open_glx();
  XResizeWindow(g.x, g.window, WIDE, WIDE);
  XSync(g.x, False);
  glViewport(0, 0, WIDE, WIDE);
  static unsigned noise[256 * 256];
  for (int i = 0; i < 256 * 256; ++i) noise[i] = rand();
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 256, 256, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glEnable(GL_TEXTURE_2D);
  for (int frame = 0; frame < 60; ++frame) {
    glRotatef(1, 0, 0, 1);
    glBegin(GL_TRIANGLE_STRIP);
    for (int i = 0; i < 4; ++i) glTexCoord2f(i % 2, i / 2), glVertex2f(i % 2 * 3 - 1.5f, i / 2 * 3 - 1.5f);
    glEnd();
    glXSwapBuffers(g.x, g.window);
    usleep(16000);
  }
  glXWaitGL();
  XFillRectangle(g.x, g.window, XCreateGC(g.x, g.window, GCForeground, &(XGCValues){.foreground = GREEN}), 150,
                 150, 100, 100);
  for (int look = 0; look < 30; ++look, usleep(100000)) {
    unsigned seen = x_pixel(g.x, g.window, 200, 200);
    CHECK(seen == GREEN, "after %d ms, the selection box has become %06x", 100 * look, seen);
  }
}
