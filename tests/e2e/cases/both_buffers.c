// Prints the pixels of seeded drawing to the front buffer, the back buffer and both, in and out of display
// lists, for comparing with Mesa's own. The argument is the seed.
#include "case.h"

enum { kSide = 32 };

// A driver in the process may use rand() too.
static unsigned seed;
static int pick(int count) { return rand_r(&seed) % count; }
static float unit(void) { return pick(1000) / 999.f; }

static void triangle(void) {
  glBegin(GL_TRIANGLES);
  glColor4f(unit(), unit(), unit(), unit());
  for (int corner = 0; corner < 3; ++corner) glVertex3f(2 * unit() - 1, 2 * unit() - 1, unit());
  glEnd();
}

static void some_calls(int count, GLuint lists) {
  static const GLenum buffers[] = {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK, GL_LEFT, GL_BACK_LEFT, GL_NONE};
  while (count-- > 0) {
    switch (pick(12)) {
      case 0:
      case 1: glDrawBuffer(buffers[pick(6)]); break;
      case 2: glDrawBuffers(1, (GLenum[]){pick(2) ? GL_FRONT_LEFT : GL_BACK_LEFT}); break;
      case 3: (pick(2) ? glEnable : glDisable)(pick(2) ? GL_BLEND : GL_DEPTH_TEST); break;
      case 4:
        glEnable(GL_SCISSOR_TEST);
        glScissor(pick(kSide), pick(kSide), 9, 9);
        if (pick(2))
          glClearBufferfv(GL_COLOR, 0, (float[]){pick(2), pick(2), pick(2), 1});
        else
          glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glDisable(GL_SCISSOR_TEST);
        // After a clear, Mesa 22 goes on with the fragment program that it has made for GL_NONE.
        glEnable(GL_FOG), glDisable(GL_FOG);
        break;
      case 5:
        glPushAttrib(GL_COLOR_BUFFER_BIT);
        glDrawBuffer(buffers[pick(3)]);
        triangle();
        glPopAttrib();
        break;
      case 6:
        if (lists > 0) glCallList(1 + pick(lists));
        break;
      case 7:
        if (lists > 0) glCallLists(2, GL_UNSIGNED_BYTE, (GLubyte[]){1 + pick(lists), 1});
        break;
      default: triangle();
    }
  }
}

static void print_buffer(GLenum buffer) {
  unsigned pixels[kSide * kSide];
  glReadBuffer(buffer);
  glReadPixels(0, 0, kSide, kSide, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
  for (int i = 0; i < kSide * kSide; ++i) printf("%06x ", pixels[i] & 0xFFFFFF);
  putchar('\n');
}

int main(int argc, char** argv) {
  time_limit(60);
  Display* x = open_x();
  XVisualInfo* visual =
      glXChooseVisual(x, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_DEPTH_SIZE, 24, None});
  glXMakeCurrent(x, make_window(x, visual, 0, 0, kSide), glXCreateContext(x, visual, NULL, True));
  check_renderer();
  seed = argc > 1 ? atoi(argv[1]) : 1;
  glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  glDrawBuffer(GL_FRONT_AND_BACK);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  for (GLuint list = 1; list <= 6; ++list) {
    some_calls(8, list - 1);
    glNewList(list, list % 2 ? GL_COMPILE : GL_COMPILE_AND_EXECUTE);
    some_calls(6, list - 1);
    glEndList();
    glCallList(list);
    GLint chosen = 0;
    glGetIntegerv(GL_DRAW_BUFFER, &chosen);
    printf("%x %x\n", chosen, glGetError());
    print_buffer(GL_FRONT);
    print_buffer(GL_BACK);
  }
}
