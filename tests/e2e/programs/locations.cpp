// Draws with attributes, uniforms and blocks whose locations the driver has chosen. Prints its pictures, and
// the locations to stderr. A test can move them all by editing the shaders on the way, without changing their
// length.
#include <array>

#include "x_window.h"

namespace {

constexpr const char* kVertexShader = R"(#version 430
  in vec4 place;
  in vec4 color;
  uniform vec4 shift[2];
  uniform vec4 scale[3];
  //layout(std140) uniform Idle { vec4 idle; }; layout(std140) buffer Spare { vec4 spare; };
  out vec4 tint;
  void main() { gl_Position = place * scale[2] + shift[1]; tint = color; })";
constexpr const char* kFragmentShader = R"(#version 430
  uniform Gain { vec4 gain; };
  uniform Bias { vec4 bias; };
  buffer Lows { vec4 lows; };
  buffer Tops { vec4 tops; };
  in vec4 tint;
  out vec4 result;
  void main() { result = clamp(tint * gain + bias, lows, tops); })";

GLuint make_program() {
  const GLuint program = glCreateProgram();
  const std::array shaders = {glCreateShader(GL_VERTEX_SHADER), glCreateShader(GL_FRAGMENT_SHADER)};
  for (const GLuint shader : shaders) {
    glShaderSource(shader, 1, shader == shaders[0] ? &kVertexShader : &kFragmentShader, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  for (const GLuint shader : shaders) glDetachShader(program, shader);
  return program;
}

template <class T>
T told(T location) {
  std::fprintf(stderr, "location %d\n", static_cast<int>(location));
  return location;
}

void fill_binding(GLenum target, GLuint binding, GLfloat value) {
  const std::array<GLfloat, 4> values = {value, value, value, value};
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBufferBase(target, binding, buffer);
  glBufferData(target, sizeof values, values.data(), GL_STATIC_DRAW);
}

void set_up(GLuint program) {
  static constexpr std::array<GLfloat, 9> kPlaces = {-1, -1, 0, 1, -1, 0, 0, 1, 0};
  static constexpr std::array<GLfloat, 9> kColors = {1, 0, 0, 0, 1, 0, 0, 0, 1};
  for (const auto& [name, values] : {std::pair("place", &kPlaces), std::pair("color", &kColors)}) {
    const GLint attribute = told(glGetAttribLocation(program, name));
    glVertexAttribPointer(attribute, 3, GL_FLOAT, GL_FALSE, 0, values);
    glEnableVertexAttribArray(attribute);
  }
  GLuint binding = 1;
  for (const auto& [name, value] : {std::pair("Gain", 0.9F), std::pair("Bias", 0.1F)}) {
    glUniformBlockBinding(program, told(glGetUniformBlockIndex(program, name)), binding);
    fill_binding(GL_UNIFORM_BUFFER, binding++, value);
  }
  for (const auto& [name, value] : {std::pair("Lows", 0.2F), std::pair("Tops", 0.7F)}) {
    glShaderStorageBlockBinding(
        program, told(glGetProgramResourceIndex(program, GL_SHADER_STORAGE_BLOCK, name)), binding);
    fill_binding(GL_SHADER_STORAGE_BUFFER, binding++, value);
  }
  glProgramUniform4f(program, told(glGetUniformLocation(program, "scale[2]")), 0.5F, 0.8F, 1, 1);
}

}  // namespace

int main() {
  try {
    const GlWindow window(64, 48);
    const GLuint program = make_program();
    set_up(program);
    glUseProgram(program);
    const GLint shift = told(glGetUniformLocation(program, "shift[1]"));
    for (const GLfloat x : {-0.4F, 0.F, 0.4F}) {
      glClear(GL_COLOR_BUFFER_BIT);
      glUniform4f(shift, x, 0, 0, 0);
      glDrawArrays(GL_TRIANGLES, 0, 3);
      window.show();
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "locations: %s\n", error.what());
    return 1;
  }
}
