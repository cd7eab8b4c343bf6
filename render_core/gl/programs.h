// What the driver says about a program. Programs go by the driver's names here.
#pragma once

#include <string>

#include "render_core/context/context.h"

namespace glrelay::render {

struct Variable {
  std::string name;
  GLint size = 0;
  GLenum type = 0;

  bool is_array() const { return name.ends_with("[0]"); }
  std::string element(GLint i) const {
    return i == 0 ? name : name.substr(0, name.size() - 2) + std::to_string(i) + "]";
  }
};

// It raises no error, except between glBegin and glEnd.
bool is_program(Context& context, GLuint program);
GLint program_value(GLuint program, GLenum pname);
std::vector<Variable> uniforms_of(GLuint program);
// In a linked program. It is -1 if the program has nothing of that name, or the context nothing of that kind.
GLint locate(Context& context, GLuint program, proto::LocationKind kind, const std::string& name);

}  // namespace glrelay::render
