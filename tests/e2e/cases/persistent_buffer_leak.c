// Expected: a buffer that is deleted while it is mapped is freed, so this passes against a server with
// --max-memory 512MiB. cc persistent_buffer_leak.c -o persistent_buffer_leak -lGL -lEGL -lX11
#include "case.h"

int main(void) {
  time_limit(60);
  open_pbuffer(headless_display());
  const GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  for (int i = 0; i < 200; ++i) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferStorage(GL_ARRAY_BUFFER, 4 << 20, NULL, flags);
    *(int*)glMapBufferRange(GL_ARRAY_BUFFER, 0, 4 << 20, flags) = i;
    glDeleteBuffers(1, &buffer);
    check_draws(RED);
  }
}
