// streamed_textures FRAMES SIDE: each frame uploads a square of noise, in one of four ways. It is drawn beside
// the other three and one that never changes, and printed as a PPM image.
#include <stdint.h>

#include "case.h"

int main(int count, char** arguments) {
  CHECK(count == 3, "usage: streamed_textures FRAMES SIDE");
  const int side = atoi(arguments[2]);
  const size_t size = 4 * (size_t)side * side;
  open_pbuffer(headless_display());
  fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));
  uint64_t *noise = malloc(size), dice = 1;
  GLuint textures[5], buffer;
  glGenTextures(5, textures);
  glGenBuffers(1, &buffer);
  glEnable(GL_TEXTURE_2D);
  for (int frame = -5; frame < atoi(arguments[1]); ++frame) {
    for (size_t i = 0; i < size / 8; ++i)
      noise[i] = (dice ^= dice << 13, dice ^= dice >> 7, dice ^= dice << 17);
    const int way = frame < 0 ? frame + 5 : frame % 4;
    if (way == 0) glDeleteTextures(1, textures), glGenTextures(1, textures);
    glBindTexture(GL_TEXTURE_2D, textures[way]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    if (frame < 0 || way < 2) {
      glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise);
    } else {
      if (way == 3)
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer),
            glBufferData(GL_PIXEL_UNPACK_BUFFER, size, noise, GL_STREAM_DRAW);
      glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, side, side, GL_RGBA, GL_UNSIGNED_BYTE, way == 3 ? NULL : noise);
      glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    }
    if (frame < 0) continue;
    glClear(GL_COLOR_BUFFER_BIT);
    for (int i = 0; i < 5; ++i) {
      glViewport(8 * i, 0, 8, 40);
      glBindTexture(GL_TEXTURE_2D, textures[i]);
      glBegin(GL_TRIANGLE_STRIP);
      for (int corner = 0; corner < 4; ++corner)
        glTexCoord2i(corner & 1, corner >> 1), glVertex2i(2 * (corner & 1) - 1, (corner & 2) - 1);
      glEnd();
    }
    unsigned char picture[3 * 40 * 40];
    glReadPixels(0, 0, 40, 40, GL_RGB, GL_UNSIGNED_BYTE, picture);
    printf("P6 40 40 255\n");
    fwrite(picture, sizeof picture, 1, stdout);
    fflush(stdout);
  }
}
