// Programs: everything that is asked after a link, in one reply.
#include "render_core/gl/programs.h"

#include <functional>

#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using proto::LocationKind;
using GetActive = void (*)(GLuint, GLuint, GLsizei, GLsizei*, GLint*, GLenum*, GLchar*);
using GetLocation = std::function<GLint(GLuint, const GLchar*)>;

// The client asks for the locations of later elements one by one.
constexpr GLint kMaxListedElements = 1024;

// `read` takes a size, a place for the length, and the memory.
template <class Read>
std::string read_text(GLint longest, Read read) {
  std::string text(std::max(longest, 0) + 1, '\0');
  GLsizei length = 0;
  read(static_cast<GLsizei>(text.size()), &length, text.data());
  text.resize(std::clamp(length, 0, std::max(longest, 0)));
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

std::vector<Variable> attributes_of(GLuint program) {
  return active_variables(program, GL_ACTIVE_ATTRIBUTES, GL_ACTIVE_ATTRIBUTE_MAX_LENGTH, gl.GetActiveAttrib);
}

void put_locations(proto::Writer& out, GLuint program, const std::vector<Variable>& variables,
                   const GetLocation& get_location) {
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
                   const GetLocation& get_location) {
  out.put(static_cast<uint32_t>(variables.size()));
  for (const Variable& variable : variables) {
    out.text(variable.name);
    const GLint listed = variable.is_array() ? std::clamp(variable.size, 1, kMaxListedElements) : 1;
    out.put(variable.size, variable.type, listed);
    for (GLint i = 0; i < listed; ++i) out.put(get_location(program, variable.element(i).c_str()));
  }
}

bool has_kind(const Context& context, LocationKind kind) {
  return kind == LocationKind::kUniformBlock   ? context.has_state(GL_UNIFORM_BUFFER_BINDING)
         : kind == LocationKind::kStorageBlock ? context.has_state(GL_SHADER_STORAGE_BUFFER_BINDING)
                                               : true;
}

std::vector<std::string> names_in(const Context& context, GLuint program, LocationKind kind) {
  std::vector<std::string> names;
  if (!has_kind(context, kind)) return names;
  if (kind == LocationKind::kAttribute) {
    for (const Variable& variable : attributes_of(program)) names.push_back(variable.name);
  } else if (kind == LocationKind::kUniform) {
    for (const Variable& variable : uniforms_of(program)) {
      const bool has_elements =
          variable.is_array() && gl.GetUniformLocation(program, variable.name.c_str()) != -1;
      for (GLint i = 0; i < (has_elements ? variable.size : 1); ++i) names.push_back(variable.element(i));
    }
  } else if (kind == LocationKind::kUniformBlock) {
    const GLint longest = program_value(program, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH);
    for (GLint block = 0; block < program_value(program, GL_ACTIVE_UNIFORM_BLOCKS); ++block)
      names.push_back(read_text(longest, std::bind_front(gl.GetActiveUniformBlockName, program, block)));
  } else {
    GLint count = 0;
    GLint longest = 0;
    gl.GetProgramInterfaceiv(program, GL_SHADER_STORAGE_BLOCK, GL_ACTIVE_RESOURCES, &count);
    gl.GetProgramInterfaceiv(program, GL_SHADER_STORAGE_BLOCK, GL_MAX_NAME_LENGTH, &longest);
    for (GLint block = 0; block < count; ++block)
      names.push_back(read_text(
          longest, std::bind_front(gl.GetProgramResourceName, program, GL_SHADER_STORAGE_BLOCK, block)));
  }
  return names;
}

bool has_programs(Context& context) {
  return context.description().vertex_attribs > 0 && context.outside_begin_end();
}

GLuint driver_name(Context& context, GLuint name) {
  return context.names(proto::ObjectKind::kProgram).to_driver(name);
}

// The client may know the program's variables by the numbers that another driver gave them.
template <class T>
T client_location(Context& context, GLuint program, LocationKind kind, T location) {
  const auto table = context.group->locations.find({program, kind});
  if (table == context.group->locations.end() || static_cast<GLint>(location) == -1) return location;
  const auto found =
      std::ranges::find(table->second, static_cast<GLint>(location), &std::pair<const GLint, GLint>::second);
  return static_cast<T>(found != table->second.end() ? found->first : -1);
}

std::vector<std::string> blocks_in_client_order(Context& context, GLuint program) {
  const std::vector<std::string> blocks = names_in(context, program, LocationKind::kUniformBlock);
  std::vector<std::string> ordered = blocks;
  for (GLuint index = 0; index < blocks.size(); ++index) {
    if (const GLuint place = client_location(context, program, LocationKind::kUniformBlock, index);
        place < blocks.size())
      ordered[place] = blocks[index];
  }
  return ordered;
}

GetLocation uniform_locator(Context& context) {
  return std::bind_front(handle::GetUniformLocation, std::ref(context));
}

}  // namespace

bool is_program(Context& context, GLuint program) {
  return has_programs(context) && gl.IsProgram(program) != GL_FALSE;
}

GLint program_value(GLuint program, GLenum pname) {
  GLint value = 0;
  gl.GetProgramiv(program, pname, &value);
  return value;
}

std::vector<Variable> uniforms_of(GLuint program) {
  return active_variables(program, GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, gl.GetActiveUniform);
}

GLint locate(Context& context, GLuint program, LocationKind kind, const std::string& name) {
  if (!has_kind(context, kind)) return -1;
  switch (kind) {
    case LocationKind::kAttribute: return gl.GetAttribLocation(program, name.c_str());
    case LocationKind::kUniform: return gl.GetUniformLocation(program, name.c_str());
    case LocationKind::kUniformBlock: return static_cast<GLint>(gl.GetUniformBlockIndex(program, name.c_str()));
    default:
      return static_cast<GLint>(gl.GetProgramResourceIndex(program, GL_SHADER_STORAGE_BLOCK, name.c_str()));
  }
}

GLint handle::GetUniformLocation(Context& context, GLuint program, const GLchar* name) {
  return client_location(context, program, LocationKind::kUniform, gl.GetUniformLocation(program, name));
}

GLuint handle::GetUniformBlockIndex(Context& context, GLuint program, const GLchar* uniformBlockName) {
  return client_location(context, program, LocationKind::kUniformBlock,
                         gl.GetUniformBlockIndex(program, uniformBlockName));
}

GLint handle::GetProgramResourceLocation(Context& context, GLuint program, GLenum programInterface,
                                         const GLchar* name) {
  const GLint location = gl.GetProgramResourceLocation(program, programInterface, name);
  return programInterface == GL_UNIFORM ? client_location(context, program, LocationKind::kUniform, location)
                                        : location;
}

GLuint handle::GetProgramResourceIndex(Context& context, GLuint program, GLenum programInterface,
                                       const GLchar* name) {
  const GLuint index = gl.GetProgramResourceIndex(program, programInterface, name);
  if (programInterface == GL_UNIFORM_BLOCK)
    return client_location(context, program, LocationKind::kUniformBlock, index);
  return programInterface == GL_SHADER_STORAGE_BLOCK
             ? client_location(context, program, LocationKind::kStorageBlock, index)
             : index;
}

// No other driver could load the binary. GL may refuse any, and the program then gives its sources instead.
void handle::ProgramBinary(Context& context, GLuint program, GLenum binaryFormat, const void* binary,
                           GLsizei length) {
  gl.ProgramBinary(program, binaryFormat, binary, context.output().is_recorded ? std::min(length, 0) : length);
}

void raw::ListLocations(Context& context, const own::ListLocations& command) {
  const GLuint program = driver_name(context, command.program);
  proto::Writer& out = context.start_reply();
  if (!is_program(context, program) || program_value(program, GL_LINK_STATUS) == GL_FALSE)
    return context.send_reply();
  for (const LocationKind kind : proto::kLocationKinds) {
    std::vector<std::string> names = names_in(context, program, kind);
    std::erase_if(names, [&](const std::string& name) { return locate(context, program, kind, name) == -1; });
    out.put(static_cast<uint32_t>(names.size()));
    for (const std::string& name : names) {
      out.put(locate(context, program, kind, name));
      out.text(name);
    }
  }
  context.send_reply();
}

void raw::GetProgramSummary(Context& context, const own::GetProgramSummary& command) {
  const GLuint program = driver_name(context, command.program);
  proto::Writer& out = context.start_reply();
  if (is_program(context, program) && program_value(program, GL_LINK_STATUS) == GL_TRUE &&
      program_value(program, GL_DELETE_STATUS) == GL_FALSE) {
    put_locations(out, program, uniforms_of(program), uniform_locator(context));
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
  if (!is_program(context, program)) return context.send_reply();
  out.text(
      read_text(program_value(program, GL_INFO_LOG_LENGTH), std::bind_front(gl.GetProgramInfoLog, program)));
  const GLint linked = program_value(program, GL_LINK_STATUS);
  out.put(linked);
  if (linked == GL_FALSE) return context.send_reply();
  std::vector<GLenum> counts = {GL_ACTIVE_UNIFORMS, GL_ACTIVE_UNIFORM_MAX_LENGTH, GL_ACTIVE_ATTRIBUTES,
                                GL_ACTIVE_ATTRIBUTE_MAX_LENGTH};
  if (has_kind(context, LocationKind::kUniformBlock))
    counts.insert(counts.end(), {GL_ACTIVE_UNIFORM_BLOCKS, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH});
  out.put(static_cast<uint32_t>(counts.size()));
  for (const GLenum pname : counts) out.put(pname, program_value(program, pname));
  put_variables(out, program, uniforms_of(program), uniform_locator(context));
  put_variables(out, program, attributes_of(program), gl.GetAttribLocation);
  const std::vector<std::string> blocks = blocks_in_client_order(context, program);
  out.put(static_cast<uint32_t>(blocks.size()));
  for (const std::string& block : blocks) out.text(block);
  context.send_reply();
}

}  // namespace glrelay::render
