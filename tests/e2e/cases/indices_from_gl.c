// Draws from a client array, by indices that GL has written. Prints the error and the pixel. With an argument,
// the draw gives its range.
#include "case.h"

int main(int argc, char** argv) {
  (void)argv;
  time_limit(20);
  open_pbuffer(headless_display());
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
  glBufferData(GL_ELEMENT_ARRAY_BUFFER, 4, NULL, GL_STATIC_COPY);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
  clear(0x000102);
  glReadPixels(0, 0, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, NULL);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  const float corners[] = {-1, -1, 3, -1, -1, 3};
  glVertexPointer(2, GL_FLOAT, 0, corners);
  glEnableClientState(GL_VERTEX_ARRAY);
  for (int i = 0; i < 2; ++i) {
    if (argc > 1)
      glDrawRangeElements(GL_TRIANGLES, 0, 2, 3, GL_UNSIGNED_BYTE, NULL);
    else
      glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, NULL);
  }
  printf("%x ", glGetError());
  printf("%06x\n", gl_pixel(5, 5));
}
