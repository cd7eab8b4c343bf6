// A buffer that another context has deleted, but that is still bound here, harms no draw and stays deleted.
#include "case.h"

int main(void) {
  const EGLDisplay display = headless_display();
  const EGLContext first = open_pbuffer(display);
  const EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
  static const float corners[] = {-1, -1, 3, -1, -1, 3};
  glVertexPointer(2, GL_FLOAT, 0, corners);
  glEnableClientState(GL_VERTEX_ARRAY);
  GLuint buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  egl_use(display, egl_config(display, EGL_PBUFFER_BIT), surface, first);
  glDeleteBuffers(1, &buffer);
  glFinish();
  eglMakeCurrent(display, surface, surface, first);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(gl_pixel(1, 1) == 0xFFFFFF && glGetError() == GL_NO_ERROR, "the draw has failed");
  GLint size = 0;
  glGetNamedBufferParameteriv(buffer, GL_BUFFER_SIZE, &size);
  CHECK(glGetError() == GL_INVALID_OPERATION && !glIsBuffer(buffer), "the buffer is back");
}
