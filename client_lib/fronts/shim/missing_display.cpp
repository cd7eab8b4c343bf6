// Part of the library that `glrelay run` preloads. It tells `run` that a process has looked for an X display,
// and found none. Toolkits reach Xlib in many ways, some through dlsym, but all of them end at this variable.
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdlib>

#include "client_lib/link/stats/counters.h"

extern "C" [[gnu::visibility("default")]] char* getenv(const char* name) noexcept {
  using namespace glrelay::client;
  // That is the same, in a process that has let this library be preloaded.
  char* value = secure_getenv(name);
  if ((value != nullptr && *value != '\0') || std::strcmp(name, "DISPLAY") != 0) return value;
  const int error = errno;
  if (const int file = open_run_counters(); file >= 0) {
    const bool yes = true;
    [[maybe_unused]] const ssize_t written = pwrite(file, &yes, 1, offsetof(Counters, has_missed_display));
    close(file);
  }
  errno = error;
  return value;
}
