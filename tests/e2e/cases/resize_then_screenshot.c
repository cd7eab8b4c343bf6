// Expected: a window that is enlarged for a screenshot can be drawn and read to its new corner at once, also at
// a size that a viewport has had before. It is a race: run it several times. cc resize_then_screenshot.c -o
// resize_then_screenshot -lGL -lEGL -lX11
#include "case.h"

int main(void) {
  time_limit(19);
  Glx g = open_glx();
  GLuint framebuffer, target;
  glCreateRenderbuffers(1, &target);
  glNamedRenderbufferStorage(target, GL_RGBA8, 2 * SIDE, 2 * SIDE);
  glCreateFramebuffers(1, &framebuffer);
  glNamedFramebufferRenderbuffer(framebuffer, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, target);
  for (int shot = 0; shot < 40; ++shot) {
    // An ordinary frame, with a pass at twice the size.
    XResizeWindow(g.x, g.window, SIDE, SIDE);
    XSync(g.x, False);
    glViewport(0, 0, SIDE, SIDE);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, 2 * SIDE, 2 * SIDE);
    clear(BLUE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glViewport(0, 0, SIDE, SIDE);
    clear(BLUE);
    glXSwapBuffers(g.x, g.window);
    usleep(20000);

    XResizeWindow(g.x, g.window, 2 * SIDE, 2 * SIDE);
    XSync(g.x, False);
    glXWaitX();
    glViewport(0, 0, 2 * SIDE, 2 * SIDE);
    clear(GREEN + shot);
    unsigned seen = gl_pixel(2 * SIDE - 1, 2 * SIDE - 1);
    CHECK(seen == GREEN + shot, "screenshot %d has %06x for %06x in its far corner", shot, seen, GREEN + shot);
    glXSwapBuffers(g.x, g.window);
  }
}
