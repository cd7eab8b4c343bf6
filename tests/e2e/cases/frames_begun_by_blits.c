// Expected: a frame that begins with a blit keeps of the last frame whatever the blit does not replace.
#include "case.h"

static void expect(Glx g, unsigned left, unsigned right) {
  glXSwapBuffers(g.x, g.window);
  glXWaitGL();
  CHECK(x_pixel(g.x, g.window, 2, 2) == left && x_pixel(g.x, g.window, SIDE - 2, 2) == right, "%s is wrong",
        step);
}

static void blit(GLuint framebuffer, unsigned color, int from_right, int to_right, GLenum filter) {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  clear(color);
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  glBlitFramebuffer(0, 0, from_right, SIDE, 0, 0, to_right, SIDE, GL_COLOR_BUFFER_BIT, filter);
}

int main(void) {
  time_limit(60);
  const Glx g = open_glx();
  GLuint texture, framebuffer;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIDE, SIDE);
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  for (int kind = 0; kind < 5; ++kind) {
    step = "a whole blit";
    for (int i = 0; i < 2; ++i)
      blit(framebuffer, i ? RED : BLUE, SIDE, SIDE, GL_NEAREST), expect(g, i ? RED : BLUE, i ? RED : BLUE);
    step = (const char*[]){"half a target", "a source past its image", "a blit that fails", "a scissor",
                           "no read buffer"}[kind];
    glScissor(0, 0, SIDE / 2, SIDE);
    if (kind == 3) glEnable(GL_SCISSOR_TEST);
    if (kind == 4) glReadBuffer(GL_NONE);
    blit(framebuffer, GREEN, kind == 1 ? 2 * SIDE : SIDE, kind == 0 ? SIDE / 2 : SIDE,
         kind == 2 ? GL_RED : GL_NEAREST);
    expect(g, kind == 2 || kind == 4 ? RED : GREEN, RED);
    glDisable(GL_SCISSOR_TEST);
  }
}
