// Expected: a headless program whose SIGINT handler calls exit() ends, wherever in its frame the signal finds
// it.
#include "case.h"

static void leave(int signal) { exit(signal == SIGINT ? 0 : 2); }

static void draw_for_ever(int started) {
  static char texels[512 * 512 * 4];
  open_pbuffer(headless_display());
  signal(SIGINT, leave);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 512, 512, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
  for (unsigned frame = 0;; ++frame) {
    texels[0] = frame;
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 512, 512, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    if (frame == 5) close(started);
  }
}

int main(void) {
  enum { RUNS = 10 };
  int hangs = 0, failures = 0;
  for (int run = 0; run < RUNS; ++run) {
    int started[2], status = -1, waited = 0;
    CHECK(pipe(started) == 0, "no pipe");
    pid_t child = fork();
    if (child == 0) time_limit(20), draw_for_ever(started[1]);
    close(started[1]);
    CHECK(read(started[0], &status, 1) == 0, "the pipe is broken");
    close(started[0]);
    usleep(20000 + 1371 * run);
    kill(child, SIGINT);
    while (waitpid(child, &status, WNOHANG) == 0 && ++waited < 400) usleep(10000);
    if (waited == 400)
      kill(child, SIGKILL), waitpid(child, NULL, 0), ++hangs;
    else
      failures += status != 0;
  }
  CHECK(hangs + failures == 0, "of %d runs, %d hang in exit() and %d end badly", RUNS, hangs, failures);
}
