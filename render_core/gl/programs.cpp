// Programs: everything that is asked after a link, in one reply.
#include <functional>

#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using GetActive = void (*)(GLuint, GLuint, GLsizei, GLsizei*, GLint*, GLenum*, GLchar*);
using GetLocation = GLint (*)(GLuint, const GLchar*);

// The client asks for the locations of later elements one by one.
constexpr GLint kMaxListedElements = 1024;

struct Variable {
  std::string name;
  GLint size = 0;
  GLenum type = 0;
};

GLint program_value(GLuint program, GLenum pname) {
  GLint value = 0;
  gl.GetProgramiv(program, pname, &value);
  return value;
}

// `read` takes a size, a place for the length, and the memory.
template <class Read>
std::string read_text(GLint longest, Read read) {
  std::string text(std::max(longest, 0) + 1, '\0');
  GLsizei length = 0;
  read(static_cast<GLsizei>(text.size()), &length, text.data());
  text.resize(length);
  return text;
}

std::vector<Variable> active_variables(GLuint program, GLenum count, GLenum longest_name,
                                       GetActive get_active) {
  std::vector<Variable> variables(program_value(program, count));
  const GLint longest = program_value(program, longest_name);
  for (GLuint index = 0; Variable & variable : variables) {
    variable.name = read_text(longest, [&](GLsizei size, GLsizei* length, GLchar* name) {
      get_active(program, index++, size, length, &variable.size, &variable.type, name);
    });
  }
  return variables;
}

std::vector<Variable> uniforms_of(GLuint program) {
  return active_variables(program, GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, gl.GetActiveUniform);
}

std::vector<Variable> attributes_of(GLuint program) {
  return active_variables(program, GL_ACTIVE_ATTRIBUTES, GL_ACTIVE_ATTRIBUTE_MAX_LENGTH, gl.GetActiveAttrib);
}

void put_locations(proto::Writer& out, GLuint program, const std::vector<Variable>& variables,
                   GetLocation get_location) {
  std::vector<std::string> names;
  for (const Variable& variable : variables) {
    // An array also goes by its name alone, and an array of arrays by each shorter name.
    for (names.push_back(variable.name); names.back().ends_with("[0]");)
      names.push_back(names.back().substr(0, names.back().size() - 3));
  }
  out.put(static_cast<uint32_t>(names.size()));
  for (const std::string& name : names) {
    out.put(get_location(program, name.c_str()));
    out.text(name);
  }
}

void put_variables(proto::Writer& out, GLuint program, const std::vector<Variable>& variables,
                   GetLocation get_location) {
  out.put(static_cast<uint32_t>(variables.size()));
  for (const auto& [name, size, type] : variables) {
    out.text(name);
    const bool is_array = name.ends_with("[0]");
    const GLint listed = is_array ? std::clamp(size, 1, kMaxListedElements) : 1;
    out.put(size, type, listed, get_location(program, name.c_str()));
    for (GLint i = 1; i < listed; ++i)
      out.put(get_location(program, (name.substr(0, name.size() - 2) + std::to_string(i) + "]").c_str()));
  }
}

bool has_programs(Context& context) {
  return context.description().vertex_attribs > 0 && context.outside_begin_end();
}

GLuint driver_name(Context& context, GLuint name) {
  return context.names(proto::ObjectKind::kProgram).to_driver(name);
}

}  // namespace

void raw::GetProgramSummary(Context& context, const own::GetProgramSummary& command) {
  const GLuint program = driver_name(context, command.program);
  proto::Writer& out = context.start_reply();
  if (has_programs(context) && gl.IsProgram(program) != GL_FALSE &&
      program_value(program, GL_LINK_STATUS) == GL_TRUE &&
      program_value(program, GL_DELETE_STATUS) == GL_FALSE) {
    put_locations(out, program, uniforms_of(program), gl.GetUniformLocation);
    put_locations(out, program, attributes_of(program), gl.GetAttribLocation);
  }
  context.send_reply();
}

void raw::DescribeShader(Context& context, const own::DescribeShader& command) {
  const GLuint shader = driver_name(context, command.shader);
  proto::Writer& out = context.start_reply();
  if (has_programs(context) && gl.IsShader(shader) != GL_FALSE) {
    GLint longest = 0;
    GLint status = 0;
    gl.GetShaderiv(shader, GL_INFO_LOG_LENGTH, &longest);
    gl.GetShaderiv(shader, GL_COMPILE_STATUS, &status);
    out.text(read_text(longest, std::bind_front(gl.GetShaderInfoLog, shader)));
    out.put(status);
  }
  context.send_reply();
}

void raw::DescribeProgram(Context& context, const own::DescribeProgram& command) {
  const GLuint program = driver_name(context, command.program);
  proto::Writer& out = context.start_reply();
  if (!has_programs(context) || gl.IsProgram(program) == GL_FALSE) return context.send_reply();
  out.text(
      read_text(program_value(program, GL_INFO_LOG_LENGTH), std::bind_front(gl.GetProgramInfoLog, program)));
  const GLint linked = program_value(program, GL_LINK_STATUS);
  out.put(linked);
  if (linked == GL_FALSE) return context.send_reply();
  const bool has_blocks = context.has_state(GL_UNIFORM_BUFFER_BINDING);
  std::vector<GLenum> counts = {GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, GL_ACTIVE_ATTRIBUTES,
                                GL_ACTIVE_ATTRIBUTE_MAX_LENGTH};
  if (has_blocks)
    counts.insert(counts.end(), {GL_ACTIVE_UNIFORM_BLOCKS, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH});
  out.put(static_cast<uint32_t>(counts.size()));
  for (const GLenum pname : counts) out.put(pname, program_value(program, pname));
  put_variables(out, program, uniforms_of(program), gl.GetUniformLocation);
  put_variables(out, program, attributes_of(program), gl.GetAttribLocation);
  const GLuint blocks = has_blocks ? program_value(program, GL_ACTIVE_UNIFORM_BLOCKS) : 0;
  out.put(blocks);
  for (GLuint block = 0; block < blocks; ++block) {
    out.text(read_text(program_value(program, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH),
                       std::bind_front(gl.GetActiveUniformBlockName, program, block)));
  }
  context.send_reply();
}

}  // namespace glrelay::render
