#include "render_core/backends/backend.h"

#include "render_core/backends/driver_integer.h"

namespace glrelay::render {

DriverIdentity DriverIdentity::current() {
  const auto text = [](GLenum name) {
    const auto* found = reinterpret_cast<const char*>(gl.GetString(name));
    return found != nullptr ? found : "";
  };
  return {text(GL_VENDOR), text(GL_RENDERER), text(GL_VERSION)};
}

DriverIdentity DriverIdentity::at_start() {
  driver_integer(GL_GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX);
  gl.GetError();
  return current();
}

std::unique_ptr<Backend> open_backend(const std::string& name, const std::string& device) {
  if (name == "osmesa") return open_osmesa();
  if (name == "egl" || (device != "auto" && device != "software")) return open_egl(device);
  // EGL reaches a GPU where there is one, and in software it offers more than OSMesa does.
  try {
    return open_egl(device);
  } catch (const BackendError& egl_error) {
    try {
      return open_osmesa();
    } catch (const BackendError& osmesa_error) {
      throw BackendError(std::string(egl_error.what()) + "; " + osmesa_error.what());
    }
  }
}

#ifndef GLRELAY_HAS_OSMESA
std::unique_ptr<Backend> open_osmesa() { throw BackendError("this glrelay was built without OSMesa"); }
#endif

}  // namespace glrelay::render
