// A child that reads pixels with its parent's context cannot be served. Exits with the child's status.
#include "case.h"

int main(void) {
  int status = 0;
  time_limit(20);
  open_pbuffer(headless_display());
  if (fork() == 0) return gl_pixel(0, 0) != 0;
  wait(&status);
  check_draws(GREEN);
  return WEXITSTATUS(status);
}
