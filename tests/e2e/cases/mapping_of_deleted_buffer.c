// Expected: a buffer that another context has deleted lives on where it is bound, and can be mapped there.
#include "case.h"

int main(void) {
  time_limit(20);
  EGLDisplay display = headless_display();
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  EGLContext first = egl_use(display, config, EGL_NO_SURFACE, NULL);
  const GLenum targets[] = {GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, GL_PIXEL_UNPACK_BUFFER};
  GLuint buffers[3];
  glGenBuffers(3, buffers);
  for (int i = 0; i < 3; ++i) {
    glBindBuffer(targets[i], buffers[i]);
    glBufferData(targets[i], 8, "old data", GL_DYNAMIC_DRAW);
  }
  glFinish();
  egl_use(display, config, EGL_NO_SURFACE, first);
  glDeleteBuffers(3, buffers);
  glFinish();
  eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, first);
  for (int i = 0; i < 3; ++i) {
    char* mapped = i == 1 ? glMapBufferRange(targets[i], 0, 3, GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT)
                          : glMapBuffer(targets[i], GL_READ_WRITE);
    CHECK(mapped && (i == 1 || !memcmp(mapped, "old data", 8)), "target %x maps wrongly", targets[i]);
    memcpy(mapped, "new", 3);
    CHECK(glUnmapBuffer(targets[i]), "target %x cannot be unmapped", targets[i]);
    char data[9] = "";
    glGetBufferSubData(targets[i], 0, 8, data);
    CHECK(!strcmp(data, "new data") && !glGetError(), "target %x holds \"%s\"", targets[i], data);
  }
}
