#include "render_core/backends/backend.h"

namespace glrelay::render {

std::unique_ptr<Backend> open_backend(const std::string& name) {
  if (name == "osmesa") return open_osmesa();
  if (name == "egl") return open_egl();
  // EGL reaches a GPU where there is one, and in software it offers more than OSMesa does.
  try {
    return open_egl();
  } catch (const BackendError& egl_error) {
    try {
      return open_osmesa();
    } catch (const BackendError& osmesa_error) {
      throw BackendError(std::string(egl_error.what()) + "; " + osmesa_error.what());
    }
  }
}

}  // namespace glrelay::render
