// What libGLX_glrelay hands to libglvnd. It can run inside a library constructor, under the loader's lock, so
// it starts no thread and opens no connection.
#include <cstring>

#include "client_lib/fronts/glx/objects.h"

// After glx.h.
#include <glvnd/libglxabi.h>

namespace glrelay::glx {
namespace {

// glrelay is the vendor for every screen, so an extension function needs no dispatch step of its own.
void* find_glx_function(const GLubyte* name) {
  return vendor::find_function({config_functions(), context_functions(), drawable_functions(), font_functions(),
                                renderer_functions(), sgi_functions(), texture_functions()},
                               reinterpret_cast<const char*>(name));
}

void* find_function(const GLubyte* name) {
  const char* text = reinterpret_cast<const char*>(name);
  return std::strncmp(text, "glX", 3) == 0 ? find_glx_function(name) : proc_address(text);
}

}  // namespace
}  // namespace glrelay::glx

extern "C" [[gnu::visibility("default")]] Bool glrelay_glx_main(uint32_t version,
                                                                const __GLXapiExports* /*exports*/,
                                                                __GLXvendorInfo* /*vendor*/,
                                                                __GLXapiImports* imports) {
  if (GLX_VENDOR_ABI_GET_MAJOR_VERSION(version) != GLX_VENDOR_ABI_MAJOR_VERSION) return False;
  glrelay::guest::hold_signals_during_calls();
  imports->isScreenSupported = [](Display* /*dpy*/, int /*screen*/) { return True; };
  imports->getProcAddress = glrelay::glx::find_function;
  imports->getDispatchAddress = glrelay::glx::find_glx_function;
  imports->setDispatchIndex = [](const GLubyte* /*name*/, int /*index*/) {};
  return True;
}
