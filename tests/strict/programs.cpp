// Programs: uniforms have other locations than Mesa gives, and attributes change places.
#include <algorithm>
#include <array>
#include <set>
#include <vector>

#include "tests/strict/layer.h"

namespace strict {
namespace {

constexpr GLint kFirstLocation = 5000;

// Once a shader has chosen a location itself, Mesa's numbers have to work too.
bool has_seen_layouts = false;
std::set<GLuint> with_bound_attributes;

void shader_source(GLuint shader, GLsizei count, const GLchar* const* texts, const GLint* lengths) {
  for (GLsizei i = 0; i < count; ++i) {
    const std::string_view text =
        lengths != nullptr && lengths[i] >= 0 ? std::string_view(texts[i], lengths[i]) : texts[i];
    has_seen_layouts = has_seen_layouts || text.find("location") != std::string_view::npos;
  }
  mesa.ShaderSource(shader, count, texts, lengths);
}

GLint get_uniform_location(GLuint program, const GLchar* name) {
  const GLint location = mesa.GetUniformLocation(program, name);
  return location < 0 || has_seen_layouts ? location : location + kFirstLocation;
}

void bind_attribute(GLuint program, GLuint index, const GLchar* name) {
  with_bound_attributes.insert(program);
  mesa.BindAttribLocation(program, index, name);
}

// The vectors among the attributes take each other's locations.
void link_program(GLuint program) {
  mesa.LinkProgram(program);
  if (has_seen_layouts || with_bound_attributes.contains(program) || mesa.IsProgram(program) == GL_FALSE)
    return;
  GLint count = 0;
  mesa.GetProgramiv(program, GL_ACTIVE_ATTRIBUTES, &count);
  std::vector<std::string> names;
  std::vector<GLint> locations;
  for (GLint i = 0; i < count; ++i) {
    std::array<GLchar, 256> name{};
    GLint size = 0;
    GLenum type = 0;
    mesa.GetActiveAttrib(program, i, name.size(), nullptr, &size, &type, name.data());
    const GLint location = mesa.GetAttribLocation(program, name.data());
    if (location < 0 || size != 1 || type < GL_FLOAT_VEC2 || type > GL_FLOAT_VEC4) continue;
    names.emplace_back(name.data());
    locations.push_back(location);
  }
  if (names.size() < 2) return;
  std::ranges::reverse(locations);
  for (size_t i = 0; i < names.size(); ++i) mesa.BindAttribLocation(program, locations[i], names[i].c_str());
  mesa.LinkProgram(program);
}

// Shaders and programs skip a name each.
template <class Create>
GLuint after_a_gap(Create create) {
  const GLuint gap = mesa.CreateProgram();
  const GLuint name = create();
  mesa.DeleteProgram(gap);
  return name;
}

GLuint create_program() { return after_a_gap(mesa.CreateProgram); }
GLuint create_shader(GLenum type) {
  return after_a_gap([&] { return mesa.CreateShader(type); });
}

}  // namespace

GLint mesa_location(GLint location) {
  if (location >= kFirstLocation) return location - kFirstLocation;
  return location < 0 || has_seen_layouts ? location : kFirstLocation;
}

Functions program_functions() {
  return {wrap("glShaderSource", shader_source),        wrap("glGetUniformLocation", get_uniform_location),
          wrap("glBindAttribLocation", bind_attribute), wrap("glLinkProgram", link_program),
          wrap("glCreateProgram", create_program),      wrap("glCreateShader", create_shader)};
}

}  // namespace strict
