// Expected: OpenGL ES 1 takes a current colour, normal and texture coordinate.
#include "case.h"

int main(void) {
  time_limit(20);
  EGLDisplay display = headless_display();
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, config, NULL, NULL));
  check_renderer();
  glColor4ub(0, 0, 255, 0);
  glColor4f(0, 0.5f, 0, 1);
  glNormal3f(0, 0.25f, 0);
  glMultiTexCoord4f(GL_TEXTURE0, 0, 3, 0, 1);
  CHECK(glGetError() == GL_NO_ERROR, "a GL error");
  GLfloat color[4], normal[3], coordinates[4];
  glGetFloatv(GL_CURRENT_COLOR, color);
  glGetFloatv(GL_CURRENT_NORMAL, normal);
  glGetFloatv(GL_CURRENT_TEXTURE_COORDS, coordinates);
  CHECK(color[1] == 0.5f && normal[1] == 0.25f && coordinates[1] == 3, "a value is lost");
}
