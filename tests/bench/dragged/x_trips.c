// Preloaded, it prints a line for each wait for the X server that has crossed a link: the function, and the
// library that has called it.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void* note(double start, void* reply) {
  void* frames[16];
  const char* function = "?";
  for (int at = 0, count = now() - start > 0.01 ? backtrace(frames, 16) : 0; at < count; ++at) {
    Dl_info found;
    if (!dladdr(frames[at], &found) || strstr(found.dli_fname, "x_trips") ||
        strstr(found.dli_fname, "_preload"))
      continue;
    if (!strstr(found.dli_fname, "/libX") && !strstr(found.dli_fname, "/libxcb")) {
      dprintf(1, "trip %s from %s\n", function, basename(found.dli_fname));
      break;
    }
    if (found.dli_sname) function = found.dli_sname;
  }
  return reply;
}

void* xcb_wait_for_reply(void* x, unsigned request, void* error) {
  const double start = now();
  return note(start, ((void* (*)(void*, unsigned, void*))dlsym(dlopen("libxcb.so.1", RTLD_LAZY), __func__))(
                         x, request, error));
}

void* xcb_wait_for_reply64(void* x, uint64_t request, void* error) {
  const double start = now();
  return note(start, ((void* (*)(void*, uint64_t, void*))dlsym(dlopen("libxcb.so.1", RTLD_LAZY), __func__))(
                         x, request, error));
}
