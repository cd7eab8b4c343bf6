// Loads the rest of glrelay for a library that needs nothing but libc. Only one file of a library may include
// it.
#pragma once

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "client_lib/link/guest/calls.h"
#include "os/blocked_signals.h"

namespace glrelay::shim {

inline std::array<char, PATH_MAX> driver_path;

// From a constructor, before the program can change its working directory. The path starts at this library's
// folder.
inline void find_driver(const char* path) {
  Dl_info self{};
  std::array<char, PATH_MAX> own{};
  if (dladdr(&driver_path, &self) == 0 || realpath(self.dli_fname, own.data()) == nullptr) return;
  *std::strrchr(own.data(), '/') = '\0';
  if (std::snprintf(driver_path.data(), PATH_MAX, "%s/%s", own.data(), path) >= PATH_MAX) driver_path = {};
}

// Ends the process if it cannot be loaded.
inline void* load_from_driver(const char* symbol) {
  const auto find_in = [&](const char* path, int flags) {
    // A handler that called exit() now would run the destructors of what has not been constructed.
    const os::BlockedSignals blocked;
    void* library = dlopen(path, RTLD_LAZY | flags);
    return library != nullptr ? dlsym(library, symbol) : nullptr;
  };
  // A program that uses the C++ API as well shares its connection and its contexts with the fronts.
  void* found = find_in(GLRELAY_SONAME, RTLD_NOLOAD);
  if (found == nullptr) found = find_in(driver_path.data(), 0);
  if (found != nullptr) return found;
  dprintf(STDERR_FILENO, "glrelay: cannot load glrelay's GL library: %s\n", dlerror());
  _exit(guest::kExitUnavailable);
}

}  // namespace glrelay::shim
