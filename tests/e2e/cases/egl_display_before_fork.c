// Expected: an EGLDisplay that the parent only obtained can be initialized and drawn with by each forked
// worker.
#include "case.h"

int main(void) {
  EGLDisplay display = headless_display();
  CHECK(display != EGL_NO_DISPLAY, "no surfaceless display");
  step = "a forked worker, with its parent's display handle";
  for (int worker = 0; worker < 2; ++worker) {
    pid_t child = fork();
    if (child == 0) {
      time_limit(20);
      open_pbuffer(display);
      check_draws(worker ? GREEN : BLUE);
      return 0;
    }
    await_child(child);
  }
}
