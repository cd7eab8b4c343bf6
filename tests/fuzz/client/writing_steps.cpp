// Steps in which the client writes a reply to the program's memory. The program sizes its arrays by what it has
// given to GL, or by what it has been told.
#include <glrelay/gl.h>
#include <array>

#include "tests/fuzz/client/steps.h"

namespace glrelay::fuzz {
namespace {

void define_texture(GLint level, GLsizei side) {
  gl::TexImage2D(GL_TEXTURE_2D, level, GL_RGBA, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
}

void get_texture(MarkedMemory& memory, GLint level, int64_t texels) {
  gl::GetTexImage(GL_TEXTURE_2D, level, GL_RGBA, GL_UNSIGNED_BYTE, memory.output<GLuint>(texels));
}

// A program would refuse more.
template <class Ask>
GLint told(MarkedMemory& memory, Ask ask) {
  auto* value = memory.output<GLint>(1);
  ask(value);
  return std::clamp(*value, 0, 1 << 12);
}

void read_pixels(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::PixelStorei(GL_PACK_ROW_LENGTH, 20);
  gl::PixelStoref(GL_PACK_ROW_LENGTH, 0);
  gl::PixelStorei(GL_PACK_ALIGNMENT, 1);
  lose_track();
  gl::ReadPixels(0, 0, 6, 3, GL_RGB, GL_UNSIGNED_BYTE, memory.output<char>(3 * 18));
  gl::GetnTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, 64, memory.output<char>(64));
}

// An offset may happen to be the address of anything.
void read_into_buffer(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::BindBuffer(GL_PIXEL_PACK_BUFFER, 1);
  lose_track();
  gl::ReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, memory.output<char>(0));
}

void get_own_texture(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::BindTexture(GL_TEXTURE_2D, 1);
  define_texture(0, 16);
  define_texture(0, 4);
  gl::GenerateMipmap(GL_TEXTURE_2D);
  gl::PushAttrib(GL_TEXTURE_BIT);
  gl::BindTexture(GL_TEXTURE_2D, 2);
  define_texture(0, 8);
  gl::PopAttrib();
  gl::GetError();
  get_texture(memory, 0, 16);
  get_texture(memory, 1, 4);
}

void get_told_texture(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  define_texture(0, 8);
  const auto side = [&](GLenum pname) {
    return told(memory, [&](GLint* value) { gl::GetTexLevelParameteriv(GL_TEXTURE_2D, 0, pname, value); });
  };
  const GLint width = side(GL_TEXTURE_WIDTH);
  get_texture(memory, 0, int64_t{width} * side(GL_TEXTURE_HEIGHT));
}

void get_compressed_texture(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::TexStorage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 8, 8);
  gl::GetCompressedTexImage(GL_TEXTURE_2D, 0, memory.output<char>(32));
  gl::CompressedTexImage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, 8, nullptr);
  gl::GetCompressedTexImage(GL_TEXTURE_2D, 1, memory.output<char>(8));
}

void get_list(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  const GLint count =
      told(memory, [](GLint* value) { gl::GetIntegerv(GL_NUM_COMPRESSED_TEXTURE_FORMATS, value); });
  gl::GetIntegerv(GL_COMPRESSED_TEXTURE_FORMATS, memory.output<GLint>(count));
  const GLint uniforms = told(
      memory, [](GLint* value) { gl::GetActiveUniformBlockiv(1, 0, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, value); });
  gl::GetActiveUniformBlockiv(1, 0, GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, memory.output<GLint>(uniforms));
}

void get_list_of_unknown_length(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::GetIntegerv(GL_PROGRAM_BINARY_FORMATS, memory.output<GLint>(1));
}

void get_maps(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::PixelMapusv(GL_PIXEL_MAP_R_TO_R, 3, memory.input<GLushort>(3));
  gl::GetPixelMapusv(GL_PIXEL_MAP_R_TO_R, memory.output<GLushort>(3));
  gl::Map1f(GL_MAP1_VERTEX_3, 0, 1, 3, 2, memory.input<GLfloat>(6));
  gl::GetMapdv(GL_MAP1_VERTEX_3, GL_COEFF, memory.output<GLdouble>(6));
  gl::GetMapiv(GL_MAP1_VERTEX_3, GL_ORDER, memory.output<GLint>(1));
}

void get_assembly(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::ProgramStringARB(GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, 14, "!!ARBvp1.0 END");
  gl::GetProgramStringARB(GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_STRING_ARB, memory.output<char>(14));
}

void get_uniform(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  const char* source = "uniform mat4 large; uniform highp vec2 small; void main() {}";
  const GLuint shader = gl::CreateShader(GL_VERTEX_SHADER);
  const GLuint program = gl::CreateProgram();
  gl::ShaderSource(shader, 1, &source, nullptr);
  gl::AttachShader(program, shader);
  gl::LinkProgram(program);
  gl::GetUniformfv(program, gl::GetUniformLocation(program, "small"), memory.output<GLfloat>(2));
}

void get_uniform_by_location(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  const char* source = "layout(location = 3) uniform vec2 small[2]; uniform TYPE hidden; void main() {}";
  const GLuint program = gl::CreateShaderProgramv(GL_VERTEX_SHADER, 1, &source);
  gl::GetUniformfv(program, 4, memory.output<GLfloat>(2));
  gl::GetUniformfv(program, gl::GetUniformLocation(program, "hidden"), memory.output<GLfloat>(1));
}

void map_whole(Program& /*program*/, MarkedMemory& /*memory*/, uint32_t /*value*/) {
  constexpr size_t kSize = 200000;
  gl::BindBuffer(GL_ARRAY_BUFFER, 1);
  gl::BufferData(GL_ARRAY_BUFFER, kSize, nullptr, GL_STATIC_DRAW);
  if (void* copy = gl::MapBuffer(GL_ARRAY_BUFFER, GL_READ_WRITE))
    static_cast<volatile char*>(copy)[kSize - 1] = 1;
  gl::UnmapBuffer(GL_ARRAY_BUFFER);
}

constexpr Step kWritingSteps[] = {
    {"read pixels", read_pixels},
    {"read pixels into a buffer", read_into_buffer},
    {"get a texture", get_own_texture},
    {"get a texture of the size that is told", get_told_texture},
    {"get a compressed texture", get_compressed_texture},
    {"get a list", get_list},
    {"get a list whose length has not been asked for", get_list_of_unknown_length},
    {"get maps", get_maps},
    {"get an assembly program", get_assembly},
    {"get a uniform", get_uniform},
    {"get a uniform by its location", get_uniform_by_location},
    {"map a buffer", map_whole},
};

}  // namespace

std::span<const Step> writing_steps() { return kWritingSteps; }

}  // namespace glrelay::fuzz
