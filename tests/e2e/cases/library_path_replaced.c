// Expected: a start-up script that replaces LD_LIBRARY_PATH leaves the program with the same driver. Argument:
// glx (default) or egl.
#include "case.h"

int main(int argc, char** argv) {
  time_limit(20);
  if (!getenv("CASE_WRAPPED")) {
    setenv("CASE_WRAPPED", "1", 1);
    setenv("LD_LIBRARY_PATH", "bundled/lib", 1);
    execv("/proc/self/exe", argv);
    FAIL("cannot start again");
  }
  step = "after LD_LIBRARY_PATH was replaced";
  argc > 1 && strcmp(argv[1], "egl") == 0 ? (void)open_pbuffer(headless_display()) : (void)open_glx();
  check_draws(GREEN);
}
