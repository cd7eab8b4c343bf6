// Reads one green pixel from a context of OpenGL 4.5's core profile.
#include "case.h"

int main(void) {
  const EGLDisplay display = headless_display();
  const EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  const EGLSurface surface =
      eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE});
  eglBindAPI(EGL_OPENGL_API);
  const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 5, EGL_NONE};
  CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, version)),
        "no context");
  fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));
  check_draws(GREEN);
}
