// One integer of the current context's state.
#pragma once

#include "render_core/backends/functions.h"

namespace glrelay::render {

inline GLint driver_integer(GLenum pname) {
  GLint value = 0;
  gl.GetIntegerv(pname, &value);
  return value;
}

}  // namespace glrelay::render
