// Programs: everything that is asked after a link, in one reply.
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using GetActive = void (*)(GLuint, GLuint, GLsizei, GLsizei*, GLint*, GLenum*, GLchar*);
using GetLocation = GLint (*)(GLuint, const GLchar*);

GLint program_value(GLuint program, GLenum pname) {
  GLint value = 0;
  gl.GetProgramiv(program, pname, &value);
  return value;
}

void put_locations(proto::Writer& out, GLuint program, GLenum count, GLenum longest, GetActive get_active,
                   GetLocation get_location) {
  std::vector<std::string> names;
  for (GLint index = 0; index < program_value(program, count); ++index) {
    std::string name(program_value(program, longest) + 1, '\0');
    GLsizei length = 0;
    GLint size = 0;
    GLenum type = 0;
    get_active(program, index, static_cast<GLsizei>(name.size()), &length, &size, &type, name.data());
    name.resize(length);
    // An array also goes by its name alone, and an array of arrays by each shorter name.
    for (names.push_back(name); name.ends_with("[0]");) names.push_back(name.erase(name.size() - 3));
  }
  out.put(static_cast<uint32_t>(names.size()));
  for (const std::string& name : names) {
    out.put(get_location(program, name.c_str()), static_cast<uint32_t>(name.size()));
    out.bytes(proto::as_bytes(name));
  }
}

}  // namespace

void raw::GetProgramSummary(Context& context, const own::GetProgramSummary& command) {
  proto::Writer& out = context.start_reply();
  if (context.description().vertex_attribs > 0 && context.outside_begin_end() &&
      gl.IsProgram(command.program) != GL_FALSE && program_value(command.program, GL_LINK_STATUS) == GL_TRUE &&
      program_value(command.program, GL_DELETE_STATUS) == GL_FALSE) {
    put_locations(out, command.program, GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, gl.GetActiveUniform,
                  gl.GetUniformLocation);
    put_locations(out, command.program, GL_ACTIVE_ATTRIBUTES, GL_ACTIVE_ATTRIBUTE_MAX_LENGTH,
                  gl.GetActiveAttrib, gl.GetAttribLocation);
  }
  context.send_reply();
}

}  // namespace glrelay::render
