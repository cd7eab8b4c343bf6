// The system's libEGL.
#pragma once

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "render_core/backends/backend.h"

namespace glrelay::render {

inline bool has_word(const char* list, const std::string& word) {
  return list != nullptr && (" " + std::string(list) + " ").find(" " + word + " ") != std::string::npos;
}

struct EglLibrary {
  DriverLibrary library_{"libEGL.so.1"};
  GLRELAY_IMPORT(eglBindAPI);
  GLRELAY_IMPORT(eglChooseConfig);
  GLRELAY_IMPORT(eglClientWaitSync);
  GLRELAY_IMPORT(eglCreateContext);
  GLRELAY_IMPORT(eglCreatePbufferSurface);
  GLRELAY_IMPORT(eglCreateSync);
  GLRELAY_IMPORT(eglDestroyContext);
  GLRELAY_IMPORT(eglDestroySurface);
  GLRELAY_IMPORT(eglDestroySync);
  GLRELAY_IMPORT(eglGetConfigAttrib);
  GLRELAY_IMPORT(eglGetError);
  GLRELAY_IMPORT(eglGetPlatformDisplay);
  GLRELAY_IMPORT(eglGetProcAddress);
  GLRELAY_IMPORT(eglInitialize);
  GLRELAY_IMPORT(eglMakeCurrent);
  GLRELAY_IMPORT(eglQueryString);
  GLRELAY_IMPORT(eglTerminate);
  GLRELAY_IMPORT(eglWaitSync);

  // Null if no vendor has it.
  template <class Pointer>
  Pointer extension(const char* name) const {
    return reinterpret_cast<Pointer>(eglGetProcAddress(name));
  }
};

}  // namespace glrelay::render
