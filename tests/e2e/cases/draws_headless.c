// Expected: a pbuffer shows what is drawn. It prints the renderer.
#include "case.h"

int main(void) {
  time_limit(30);
  open_pbuffer(headless_display());
  check_draws(RED);
  puts((const char*)glGetString(GL_RENDERER));
}
