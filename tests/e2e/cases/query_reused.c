// Expected: an occlusion query that is used again each frame gives that frame's count, also when a display list
// starts it, and when it is polled. cc query_reused.c -o query_reused -lGL -lEGL -lX11
#include "case.h"

static void box(int side) {
  glScissor(0, 0, side, side);
  glEnable(GL_SCISSOR_TEST);
  glRectf(-1, -1, 1, 1);
  glDisable(GL_SCISSOR_TEST);
}

int main(void) {
  time_limit(19);
  Glx g = open_glx();
  GLuint query, list = glGenLists(1);
  glGenQueries(1, &query);
  glNewList(list, GL_COMPILE);
  glBeginQuery(GL_SAMPLES_PASSED, query);
  glRectf(-1, -1, 1, 1);
  glEndQuery(GL_SAMPLES_PASSED);
  glEndList();
  for (int frame = 0; frame < 18; ++frame) {
    const int side = 4 + frame, is_listed = frame % 3 == 2;
    clear(frame * 8);
    if (is_listed) {
      glScissor(0, 0, side, side);
      glEnable(GL_SCISSOR_TEST);
      glCallList(list);
      glDisable(GL_SCISSOR_TEST);
    } else {
      glBeginQuery(GL_SAMPLES_PASSED, query);
      box(side);
      glEndQuery(GL_SAMPLES_PASSED);
    }
    glXSwapBuffers(g.x, g.window);
    usleep(50000);
    step = "polling the query";
    for (GLuint is_ready = frame % 2; !is_ready;)
      glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, &is_ready);
    GLuint count = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    CHECK(count == (GLuint)(side * side), "frame %d (%s) counts %u for %d", frame,
          is_listed ? "list" : "direct", count, side * side);
  }
}
