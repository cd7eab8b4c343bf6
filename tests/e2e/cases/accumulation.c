// Prints the errors and pixels of seeded uses of an accumulation buffer, for comparing with Mesa's own.
#include "case.h"

static float unit(void) { return rand() % 1000 / 999.f; }

int main(void) {
  static unsigned char pixels[32 * 32 * 4];
  time_limit(20);
  Display* x = open_x();
  XVisualInfo* visual = glXChooseVisual(
      x, 0,
      (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, GLX_ACCUM_RED_SIZE, 8, None});
  CHECK(visual, "no visual has an accumulation buffer");
  Window window = make_window(x, visual, 0, 0, 32);
  glXMakeCurrent(x, window, glXCreateContext(x, visual, NULL, True));
  check_renderer();
  GLint bits = 0;
  glGetIntegerv(GL_ACCUM_BLUE_BITS, &bits);
  printf("%d\n", 100 * bits);
  srand(1);
  for (int round = 0; round < 40; ++round) {
    glDisable(GL_SCISSOR_TEST);
    glColorMask(1, 1, 1, 1);
    glClearAccum(unit() / 8, unit() / 8, 0, -unit() / 8);
    glClear(GL_ACCUM_BUFFER_BIT | GL_COLOR_BUFFER_BIT);
    for (int i = 0; i < 6; ++i) {
      const GLenum operations[] = {GL_ACCUM, GL_ACCUM, GL_LOAD, GL_MULT, GL_ADD, GL_RETURN, GL_LINES};
      glBegin(GL_TRIANGLES);
      for (int corner = 0; corner < 3; ++corner)
        glColor4f(unit(), unit(), unit(), unit()), glVertex2f(2 * unit() - 1, 2 * unit() - 1);
      glEnd();
      (rand() % 3 ? glDisable : glEnable)(GL_SCISSOR_TEST);
      glScissor(rand() % 20 - 5, rand() % 20, 19, 40);
      glAccum(operations[rand() % 7], unit() / 7);
    }
    glColorMask(1, rand() % 2, 1, 1);
    glAccum(GL_RETURN, 3 * unit());
    glReadPixels(0, 0, 32, 32, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
    for (size_t i = 0; i < sizeof pixels; ++i) printf("%d ", pixels[i]);
    printf("%d\n", 100 * glGetError());
    glXSwapBuffers(x, window);
  }
}
