// libGLX_glrelay and libEGL_glrelay, which libglvnd loads. If a vendor fails to load, libglvnd takes Mesa
// without a word. So these two need nothing but libc, and load the rest themselves.
#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "client_lib/link/guest/calls.h"
#include "os/blocked_signals.h"

namespace {

std::array<char, PATH_MAX> driver_path;

// Before the program can change its working directory.
[[gnu::constructor]] void find_driver() {
  Dl_info self{};
  std::array<char, PATH_MAX> own{};
  if (dladdr(&driver_path, &self) == 0 || realpath(self.dli_fname, own.data()) == nullptr) return;
  *std::strrchr(own.data(), '/') = '\0';
  if (std::snprintf(driver_path.data(), PATH_MAX, "%s/libglrelay_driver.so", own.data()) >= PATH_MAX)
    driver_path = {};
}

void* find_in(const char* path, int flags) {
  // A handler that called exit() now would run the destructors of what has not been constructed.
  const glrelay::os::BlockedSignals blocked;
  void* library = dlopen(path, RTLD_LAZY | flags);
  return library != nullptr ? dlsym(library, GLRELAY_DRIVER_MAIN) : nullptr;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier): libglvnd looks for this name.
extern "C" [[gnu::visibility("default")]] int GLRELAY_VENDOR_MAIN(uint32_t version, const void* exports,
                                                                  void* vendor, void* imports) {
  // A program that uses the C++ API as well shares its connection and its contexts with GLX and EGL.
  void* start = find_in(GLRELAY_SONAME, RTLD_NOLOAD);
  if (start == nullptr) start = find_in(driver_path.data(), 0);
  if (start != nullptr)
    return reinterpret_cast<decltype(&GLRELAY_VENDOR_MAIN)>(start)(version, exports, vendor, imports);
  dprintf(STDERR_FILENO, "glrelay: cannot load glrelay's GL library: %s\n", dlerror());
  _exit(glrelay::guest::kExitUnavailable);
}
