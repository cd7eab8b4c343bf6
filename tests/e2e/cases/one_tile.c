// Shows a picture of 1280x720, and then as many frames as its argument says, in each of which another tile
// changes.
#include "case.h"

int main(int count, char** words) {
  time_limit(60);
  Glx g = open_glx();
  XResizeWindow(g.x, g.window, 1280, 720);
  XSync(g.x, False);
  glViewport(0, 0, 1280, 720);
  clear(BLUE);
  glXSwapBuffers(g.x, g.window);
  const int frames = count > 1 ? atoi(words[1]) : 0;
  glEnable(GL_SCISSOR_TEST);
  for (int frame = 0; frame < frames; ++frame) {
    glScissor(48 * frame + 5, 16 * frame + 5, 3, 3);
    clear(RED);
    glXSwapBuffers(g.x, g.window);
  }
  glXWaitGL();
  for (int frame = 0; frame < frames; ++frame) {
    CHECK(x_pixel(g.x, g.window, 48 * frame + 5, 714 - 16 * frame) == RED &&
              x_pixel(g.x, g.window, 48 * frame + 4, 714 - 16 * frame) == BLUE,
          "the tile of frame %d is wrong", frame);
  }
}
