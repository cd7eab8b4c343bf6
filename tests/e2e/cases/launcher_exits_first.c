// Expected: a launcher starts the real program and exits; that one draws a second later.
// The verdict is the output, since the launcher's status comes too early: it is right if the only line is
// "drew".
#include "case.h"

int main(void) {
  if (fork() != 0) return 0;
  setsid();
  time_limit(20);
  sleep(1);
  open_pbuffer(headless_display());
  check_draws(GREEN);
  puts("drew");
}
