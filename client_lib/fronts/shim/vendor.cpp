// libGLX_glrelay and libEGL_glrelay, which libglvnd loads. If a vendor fails to load, libglvnd takes Mesa
// without a word. So these two need nothing but libc, and load the rest themselves.
#include <cstdint>

#include "client_lib/fronts/shim/driver_loader.h"

namespace {

[[gnu::constructor]] void at_start() { glrelay::shim::find_driver("libglrelay_driver.so"); }

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier): libglvnd looks for this name.
extern "C" [[gnu::visibility("default")]] int GLRELAY_VENDOR_MAIN(uint32_t version, const void* exports,
                                                                  void* vendor, void* imports) {
  return reinterpret_cast<decltype(&GLRELAY_VENDOR_MAIN)>(glrelay::shim::load_from_driver(GLRELAY_DRIVER_MAIN))(
      version, exports, vendor, imports);
}
