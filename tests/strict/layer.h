// A stand-in for other vendors' drivers: a libEGL.so.1 that draws with Mesa, but does only what the
// specifications promise. A server loads it through LD_LIBRARY_PATH. Each file withholds some of Mesa's
// kindnesses.
#pragma once

#include <map>
#include <string>

#include "render_core/backends/functions.h"

namespace strict {

// By their full names.
using Functions = std::map<std::string, void*>;

template <class Function>
Functions::value_type wrap(const char* name, Function* function) {
  return {name, reinterpret_cast<void*>(function)};
}

// Mesa's.
inline const glrelay::render::Driver& mesa = glrelay::render::gl;

// What is known of the calling thread's context.
struct Current {
  bool is_gles = false;
  int gpu = 0;
  // Its read surface is a multisampled pbuffer.
  bool reads_zeros = false;
};
inline thread_local Current current;

inline GLint integer(GLenum pname) {
  GLint value = 0;
  mesa.GetIntegerv(pname, &value);
  return value;
}

// Whether the variable __GL_STRICT, which a worker gets as it gets NVIDIA's, has this word.
bool is_told(const char* word);
// What NVIDIA's driver asks of the system for each context. Returns the first thing that is denied, or null.
const char* use_the_system();
void note_flush();

Functions state_functions();
Functions debug_functions();
Functions program_functions();
// Generated. The calls that make objects or take a uniform's location.
Functions numbering_functions();

// For the generated calls.
GLint mesa_location(GLint location);

}  // namespace strict
