// The one symbol that libglvnd looks for. It can run inside a library constructor, under the loader's lock, so
// it starts no thread and opens no connection.
#include <cstring>

#include "client_lib/glx/objects.h"

#pragma GCC visibility push(default)
#include <glvnd/libglxabi.h>
#pragma GCC visibility pop

namespace glrelay::glx {
namespace {

// glrelay is the vendor for every screen, so an extension function needs no dispatch step of its own.
void* find_glx_function(const GLubyte* name) {
  return vendor::find_function(
      {config_functions(), context_functions(), drawable_functions(), font_functions()},
      reinterpret_cast<const char*>(name));
}

void* find_function(const GLubyte* name) {
  const char* text = reinterpret_cast<const char*>(name);
  return std::strncmp(text, "glX", 3) == 0 ? find_glx_function(name) : proc_address(text);
}

}  // namespace
}  // namespace glrelay::glx

Bool __glx_Main(uint32_t version, const __GLXapiExports* /*exports*/, __GLXvendorInfo* /*vendor*/,
                __GLXapiImports* imports) {
  if (GLX_VENDOR_ABI_GET_MAJOR_VERSION(version) != GLX_VENDOR_ABI_MAJOR_VERSION) return False;
  imports->isScreenSupported = [](Display* /*dpy*/, int /*screen*/) { return True; };
  imports->getProcAddress = glrelay::glx::find_function;
  imports->getDispatchAddress = glrelay::glx::find_glx_function;
  imports->setDispatchIndex = [](const GLubyte* /*name*/, int /*index*/) {};
  return True;
}
