// Expected: a program reads back the handlers and flags that it has set, and hears of no child that it has not
// started.
#include "case.h"

static volatile sig_atomic_t children, interrupts;
static void count_child(int signal) { children += signal == SIGCHLD; }
static void count_interrupt(int signal) { interrupts += signal == SIGINT; }

int main(void) {
  time_limit(20);
  signal(SIGCHLD, count_child);
  open_pbuffer(headless_display());
  check_draws(GREEN);
  CHECK(children == 0 && wait(NULL) == -1, "it has met %d children", children);
  struct sigaction seen;
  sigaction(SIGCHLD, NULL, &seen);
  CHECK(seen.sa_handler == count_child && !(seen.sa_flags & SA_SIGINFO), "the handler reads back as another");
  CHECK(signal(SIGINT, count_interrupt) == SIG_DFL && signal(SIGINT, count_interrupt) == count_interrupt,
        "signal() gives another");
  raise(SIGINT);
  CHECK(interrupts == 1, "the handler has run %d times", interrupts);
}
