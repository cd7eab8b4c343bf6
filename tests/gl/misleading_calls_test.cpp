// Sequences after which the client could take something for known that is not, each against the driver itself.
#include <climits>

#include "script_comparison.h"
#include "tests/harness/catch.h"
#include "tests/scripts/script.h"

namespace {

using glrelay::Api;

GLuint make_texture(Script& s, GLenum target) {
  GLuint texture = 0;
  s.gl.GenTextures(1, &texture);
  s.gl.BindTexture(target, texture);
  return texture;
}

GLuint make_program(Script& s) {
  const char* source = "uniform mat4 one; void main() { gl_FragColor = one[0]; }";
  return s.gl.CreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source);
}

void ask_width(Script& s) {
  GLint width = -1;
  s.gl.GetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
  s.say("width");
  s.note(width);
}

}  // namespace

TEST_CASE("a matrix call after an invalid mode goes to the stack that the driver has", "[scripts]") {
  compare_with_direct(Api::kCompatibility, 0, [](Script& s) {
    s.gl.MatrixMode(GL_FOG);
    s.gl.PushMatrix();
    s.gl.MatrixMode(GL_MODELVIEW);
    s.ask(GL_MODELVIEW_STACK_DEPTH, 0);
  });
}

TEST_CASE("an image that follows a failed bind is the old texture's, even before the failure is known",
          "[scripts]") {
  compare_with_direct(Api::kCore, 0, [](Script& s) {
    const GLuint other = make_texture(s, GL_TEXTURE_RECTANGLE);
    const GLuint texture = make_texture(s, GL_TEXTURE_2D);
    s.gl.BindTexture(GL_TEXTURE_2D, texture);
    ask_width(s);
    s.gl.BindTexture(GL_TEXTURE_2D, other);
    s.gl.TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 5, 5, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    s.gl.BindTexture(GL_TEXTURE_2D, texture);
    ask_width(s);
  });
}

TEST_CASE("an image is read by the name that the client gave its texture", "[scripts]") {
  compare_with_direct(Api::kCompatibility, 0, [](Script& s) {
    const GLuint texture = make_texture(s, GL_TEXTURE_2D);
    std::array<GLubyte, 4> texel = {1, 2, 3, 4};
    s.gl.TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel.data());
    texel = {};
    s.gl.GetTextureImageEXT(texture, GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel.data());
    s.say("texel");
    s.note(texel[2]);
  });
}

TEST_CASE("a proxy target is refused with a texture's name and taken without", "[scripts]") {
  compare_with_direct(Api::kCompatibility, 0, [](Script& s) {
    for (const GLuint texture : {make_texture(s, GL_TEXTURE_1D), GLuint{0}}) {
      s.note_error();
      s.gl.TextureImage1DEXT(texture, GL_PROXY_TEXTURE_1D, 0, GL_RGBA, 4, 0, GL_RGBA, GL_FLOAT, nullptr);
    }
    s.note_error();
  });
}

TEST_CASE("a uniform takes any count, and a source that cannot be read is not read", "[scripts]") {
  compare_with_direct(Api::kCompatibility, 0, [](Script& s) {
    const std::array<GLfloat, 16> matrix{};
    s.gl.ProgramUniformMatrix4fv(make_program(s), 0, INT_MAX, GL_FALSE, matrix.data());
    s.note_error();
    const auto* nowhere = reinterpret_cast<const GLchar*>(0x10010);
    s.gl.ShaderSource(make_program(s), 1, &nowhere, nullptr);
    s.note_error();
  });
}
