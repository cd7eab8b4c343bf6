// Prints how many EGL devices there are, and the renderer of the one whose number is given.
#include "case.h"

int main(int count, char** words) {
  EGLDeviceEXT devices[8];
  EGLint all = 0, listed = 0;
  EGL_PROC(PFNEGLQUERYDEVICESEXTPROC, "eglQueryDevicesEXT")(0, NULL, &all);
  EGL_PROC(PFNEGLQUERYDEVICESEXTPROC, "eglQueryDevicesEXT")(8, devices, &listed);
  CHECK(count == 2 && listed == all && atoi(words[1]) < all, "there are %d devices, or %d", all, listed);
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[atoi(words[1])], NULL);
  open_pbuffer(display);
  EGLAttrib own = 0;
  EGL_PROC(PFNEGLQUERYDISPLAYATTRIBEXTPROC, "eglQueryDisplayAttribEXT")(display, EGL_DEVICE_EXT, &own);
  CHECK((EGLDeviceEXT)own == devices[atoi(words[1])], "the display has another device");
  printf("%d %s\n", all, glGetString(GL_RENDERER));
  fflush(stdout);
  getchar();
}
