// Expected: a program stopped for 80 s (or the argument), as by Ctrl-Z or a debugger, goes on drawing
// afterwards.
#include "case.h"

int main(int argc, char** argv) {
  unsigned seconds = argc > 1 ? atoi(argv[1]) : 80;
  pid_t child = fork();
  if (child == 0) {
    time_limit(seconds + 40);
    open_pbuffer(headless_display());
    check_draws(RED);
    raise(SIGSTOP);
    check_draws(GREEN);
    return 0;
  }
  int status = 0;
  waitpid(child, &status, WUNTRACED);
  if (!WIFSTOPPED(status)) return 1;
  sleep(seconds);
  kill(child, SIGCONT);
  step = "the first GL call after SIGCONT";
  await_child(child);
}
