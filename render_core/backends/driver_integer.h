// One integer of the current context's state.
#pragma once

#include <string_view>

#include "render_core/backends/functions.h"

namespace glrelay::render {

inline GLint driver_integer(GLenum pname) {
  GLint value = 0;
  gl.GetIntegerv(pname, &value);
  return value;
}

inline bool driver_has_extension(std::string_view name) {
  for (GLuint i = 0, count = driver_integer(GL_NUM_EXTENSIONS); i < count; ++i) {
    if (reinterpret_cast<const char*>(gl.GetStringi(GL_EXTENSIONS, i)) == name) return true;
  }
  return false;
}

}  // namespace glrelay::render
