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
// Before each GL call: what has been written to mappings reaches Mesa.
void pass_writes_on();
// What its GLX library does in each frame, and its CUDA part as it starts.
bool opens_the_root();
bool names_a_thread();
// What Mesa from conda-forge does as it starts, if "under-prefix=FOLDER" ends what it is told.
bool starts_under_prefix();

Functions state_functions();
Functions debug_functions();
Functions mapping_functions();
Functions program_functions();
// Generated. The calls that make objects or take a uniform's location.
Functions numbering_functions();
// Generated too. Every call, which runs pass_writes_on() and then the layer's own version or Mesa's.
Functions every_function(const Functions& own);

// For the generated calls.
GLint mesa_location(GLint location);

}  // namespace strict
