// What libEGL_glrelay hands to libglvnd. It starts no thread and opens no connection.
#include "client_lib/fronts/egl/objects.h"

// After egl.h.
#include <glvnd/libeglabi.h>

namespace glrelay::egl {
namespace {

const __EGLapiExports* glvnd = nullptr;
__EGLvendorInfo* self = nullptr;

void* find_function(const char* name) {
  if (std::strncmp(name, "egl", 3) != 0) return proc_address(name);
  return vendor::find_function({display_functions(), context_functions(), surface_functions(), sync_functions(),
                                image_functions(), texture_functions()},
                               name);
}

// glrelay is the only vendor, so dispatching an extension function is just saying whose eglGetError counts.
template <const char* kName, class Signature>
struct Dispatch;

template <const char* kName, class Result, class... Parameters>
struct Dispatch<kName, Result (*)(Parameters...)> {
  static Result call(Parameters... parameters) {
    static const auto target = reinterpret_cast<Result (*)(Parameters...)>(find_function(kName));
    glvnd->threadInit();
    glvnd->setLastVendor(self);
    return target(parameters...);
  }
};

#define GLRELAY_DISPATCH(name, Signature)                    \
  [] {                                                       \
    static constexpr char kName[] = name;                    \
    return function(name, Dispatch<kName, Signature>::call); \
  }()

void* find_dispatch(const char* name) {
  return vendor::find_function(
      {{GLRELAY_DISPATCH("eglCreateSyncKHR", PFNEGLCREATESYNCKHRPROC),
        GLRELAY_DISPATCH("eglDestroySyncKHR", PFNEGLDESTROYSYNCKHRPROC),
        GLRELAY_DISPATCH("eglClientWaitSyncKHR", PFNEGLCLIENTWAITSYNCKHRPROC),
        GLRELAY_DISPATCH("eglWaitSyncKHR", PFNEGLWAITSYNCKHRPROC),
        GLRELAY_DISPATCH("eglGetSyncAttribKHR", PFNEGLGETSYNCATTRIBKHRPROC),
        GLRELAY_DISPATCH("eglCreateImageKHR", PFNEGLCREATEIMAGEKHRPROC),
        GLRELAY_DISPATCH("eglDestroyImageKHR", PFNEGLDESTROYIMAGEKHRPROC),
        GLRELAY_DISPATCH("eglSwapBuffersWithDamageEXT", PFNEGLSWAPBUFFERSWITHDAMAGEEXTPROC),
        GLRELAY_DISPATCH("eglSwapBuffersWithDamageKHR", PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC),
        GLRELAY_DISPATCH("eglQueryDeviceAttribEXT", PFNEGLQUERYDEVICEATTRIBEXTPROC),
        GLRELAY_DISPATCH("eglQueryDeviceStringEXT", PFNEGLQUERYDEVICESTRINGEXTPROC),
        GLRELAY_DISPATCH("eglQueryDisplayAttribEXT", PFNEGLQUERYDISPLAYATTRIBEXTPROC),
        GLRELAY_DISPATCH("eglCreatePlatformWindowSurfaceEXT", PFNEGLCREATEPLATFORMWINDOWSURFACEEXTPROC),
        GLRELAY_DISPATCH("eglCreatePlatformPixmapSurfaceEXT", PFNEGLCREATEPLATFORMPIXMAPSURFACEEXTPROC)}},
      name);
}

const char* vendor_string(int name) {
  return name == __EGL_VENDOR_STRING_PLATFORM_EXTENSIONS
             ? "EGL_EXT_platform_device EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb "
               "EGL_KHR_platform_wayland EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless"
             : nullptr;
}

}  // namespace
}  // namespace glrelay::egl

extern "C" [[gnu::visibility("default")]] EGLBoolean glrelay_egl_main(uint32_t version,
                                                                      const __EGLapiExports* exports,
                                                                      __EGLvendorInfo* vendor,
                                                                      __EGLapiImports* imports) {
  namespace egl = glrelay::egl;
  if (EGL_VENDOR_ABI_GET_MAJOR_VERSION(version) != EGL_VENDOR_ABI_MAJOR_VERSION) return EGL_FALSE;
  glrelay::guest::hold_signals_during_calls();
  egl::glvnd = exports;
  egl::self = vendor;
  imports->getPlatformDisplay = egl::get_platform_display;
  imports->getSupportsAPI = [](EGLenum api) -> EGLBoolean {
    return api == EGL_OPENGL_API || api == EGL_OPENGL_ES_API;
  };
  imports->getVendorString = egl::vendor_string;
  imports->getProcAddress = egl::find_function;
  imports->getDispatchAddress = egl::find_dispatch;
  imports->setDispatchIndex = [](const char* /*name*/, int /*index*/) {};
  return EGL_TRUE;
}
