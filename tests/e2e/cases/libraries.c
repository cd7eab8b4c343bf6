// Draws on EGL's default display, and prints the libraries that are mapped then.
#include "case.h"

int main(void) {
  time_limit(20);
  eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, NULL, NULL), NULL, NULL);
  open_pbuffer(eglGetDisplay(EGL_DEFAULT_DISPLAY));
  check_draws(GREEN);
  FILE* maps = fopen("/proc/self/maps", "r");
  for (int c; (c = getc(maps)) != EOF;) putchar(c);
}
