// Expected: no late or refined frame covers what X has drawn after GL's last frame. The argument says what
// comes between the two: the context's "end", its "release", or a wait and a "child" process that does the
// drawing.
#include "case.h"

static void draw_with_x(Display* x, Window window) {
  XFillRectangle(x, window, XCreateGC(x, window, GCForeground, &(XGCValues){.foreground = GREEN}), 0, 0, 40,
                 40);
  XSync(x, False);
}

int main(int argc, char** argv) {
  if (argc == 3) return draw_with_x(open_x(), strtoul(argv[2], NULL, 10)), 0;
  CHECK(argc == 2, "usage: x_after_gl end|release|child");
  time_limit(30);
  Glx g = open_glx();
  // Noise keeps a slow link busy, and comes out lossy.
  static unsigned noise[SIDE * SIDE];
  for (int frame = 0; frame < 30; ++frame) {
    for (int i = 0; i < SIDE * SIDE; ++i) noise[i] = rand();
    glRasterPos2f(-1, -1);
    glDrawPixels(SIDE, SIDE, GL_BGRA, GL_UNSIGNED_BYTE, noise);
    glXSwapBuffers(g.x, g.window);
  }
  if (!strcmp(argv[1], "child")) {
    char command[4200];
    snprintf(command, sizeof command, "'%s' draw %lu", argv[0], g.window);
    glXWaitGL();
    CHECK(system(command) == 0, "the child has failed");
  } else {
    glFinish();
    glXMakeCurrent(g.x, None, NULL);
    if (!strcmp(argv[1], "end")) glXDestroyContext(g.x, g.context);
    draw_with_x(g.x, g.window);
  }
  for (int i = 0; i < 10; ++i, usleep(100000))
    CHECK(x_pixel(g.x, g.window, 20, 20) == GREEN, "X's drawing has been covered after %d ms", 100 * i);
}
