// Expected: a program with a hidden window, which its toolkit swaps once, reads eight right pictures from a
// framebuffer object, also under `record`.
#include "case.h"

int main(void) {
  time_limit(19);
  Glx g = open_glx();
  XUnmapWindow(g.x, g.window);
  clear(0);
  glXSwapBuffers(g.x, g.window);
  GLuint framebuffer, color;
  glCreateRenderbuffers(1, &color);
  glNamedRenderbufferStorage(color, GL_RGBA8, 64, 48);
  glCreateFramebuffers(1, &framebuffer);
  glNamedFramebufferRenderbuffer(framebuffer, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  for (unsigned picture = 0; picture < 8; ++picture) {
    static unsigned pixels[64 * 48];
    clear(GREEN + picture);
    glReadPixels(0, 0, 64, 48, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
    CHECK((pixels[99] & 0xFFFFFF) == GREEN + picture, "picture %u is %06x", picture, pixels[99]);
  }
}
