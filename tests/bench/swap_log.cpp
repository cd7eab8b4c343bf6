// Preloaded into a program that renders directly: appends the time to $SWAP_LOG whenever Mesa shows a frame.
// Programs find their swap function in too many ways to count there, but Mesa's software drivers always put one
// image.
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "os/clock.h"

namespace {

// Every parameter of these functions is a pointer or an integer, so spare ones do no harm.
using Word = uintptr_t;
using Put = Word (*)(Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word,
                     Word);

Put note(const char* name, const char* library, const void* caller) {
  static const char* path = std::getenv("SWAP_LOG");
  static const int log = path != nullptr ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
  Dl_info from{};
  if (dladdr(caller, &from) != 0 && std::strstr(from.dli_fname, "_mesa.so") != nullptr)
    dprintf(log, "%f\n", glrelay::os::now());
  return reinterpret_cast<Put>(dlsym(dlopen(library, RTLD_LAZY), name));
}

}  // namespace

#define LOGGED(name, library)                                                                                 \
  extern "C" [[gnu::visibility("default")]] Word name(Word a, Word b, Word c, Word d, Word e, Word f, Word g, \
                                                      Word h, Word i, Word j, Word k, Word l, Word m, Word n, \
                                                      Word o, Word p) {                                       \
    return note(#name, library, __builtin_return_address(0))(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p); \
  }

LOGGED(XPutImage, "libX11.so.6")
LOGGED(XShmPutImage, "libXext.so.6")
LOGGED(xcb_put_image, "libxcb.so.1")
LOGGED(xcb_shm_put_image, "libxcb-shm.so.0")
