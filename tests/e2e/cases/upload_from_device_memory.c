// Expected: a texture can be uploaded from memory that is readable but that madvise rejects, as a camera's
// buffer is.
#include "case.h"

#include <sys/mman.h>
#include <sys/syscall.h>

int main(void) {
  enum { BYTES = 64 * 64 * 4 };
  time_limit(20);
  open_pbuffer(headless_display());
  int file = syscall(SYS_memfd_secret, 0);
  CHECK(file >= 0 && ftruncate(file, BYTES) == 0, "this kernel has no memfd_secret to stand in for a device");
  unsigned char* pixels = mmap(NULL, BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  memset(pixels, 127, BYTES);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
  static unsigned char back[BYTES];
  glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, back);
  CHECK(back[0] == 127, "the texel is %d, not 127, and the GL error is 0x%x", back[0], glGetError());
}
