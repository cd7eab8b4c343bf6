// Takes 768 MiB of the driver's memory, and keeps it for a few seconds.
#include "case.h"

int main(void) {
  time_limit(30);
  open_pbuffer(headless_display());
  for (GLuint name = 1; name <= 48; ++name) {
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, 16 << 20, NULL, GL_STATIC_DRAW);
    glClearBufferData(GL_ARRAY_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, &name);
  }
  for (int i = 0; i < 50; ++i, usleep(100000)) glFinish();
}
