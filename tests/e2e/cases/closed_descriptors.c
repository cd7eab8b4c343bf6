// Expected: a program that closes every descriptor but its X connection goes on drawing, and nothing reaches
// the files that it then opens.
#include "case.h"

#include <sys/mman.h>

int main(void) {
  enum { FILES = 40 };
  time_limit(20);
  Glx g = open_glx();
  for (int frame = 0; frame < 4; ++frame) {
    clear(frame % 2 ? GREEN : RED);
    glXSwapBuffers(g.x, g.window);
    CHECK(await_pixel(g.x, g.window, 5, 5, frame % 2 ? GREEN : RED) == (frame % 2 ? GREEN : RED),
          "frame %d is not shown", frame);
    for (int file = 3; file < FILES; ++file) {
      if (file == ConnectionNumber(g.x)) continue;
      CHECK(frame == 0 || lseek(file, 0, SEEK_END) == 0, "descriptor %d has been written to or closed", file);
      close(file);
      CHECK(memfd_create("own", 0) == file, "descriptor %d is taken", file);
    }
  }
}
