#include "render_core/backends/device/frame_shaders.h"

#include <algorithm>
#include <array>

#include "pixels/frames/scaling.h"
#include "pixels/video/video_size.h"
#include "render_core/backends/backend.h"

namespace glrelay::render {
namespace {

constexpr const char* kVertexShader = "#version 130\nvoid main() { gl_Position = gl_Vertex; }";

// A pixel is counted from the top, and one past the edge repeats the last. All arithmetic is in integers, which
// every GPU does alike.
constexpr const char* kPrelude = R"(#version 130
uniform sampler2D image, before;
uniform ivec4 facts;
#define SIZE facts.xy
#define IS_BOTTOM_UP (facts.z != 0)
#define NUMBER facts.w
#define HERE ivec2(gl_FragCoord.xy)
ivec4 pixel(sampler2D from, ivec2 at) {
  at = min(at, SIZE - 1);
  if (IS_BOTTOM_UP) at.y = SIZE.y - 1 - at.y;
  return ivec4(texelFetch(from, at, 0) * 255.0 + 0.5);
}
ivec4 sum(ivec2 block, int side) {
  ivec4 total = ivec4(0);
  for (int y = 0; y < side; ++y)
    for (int x = 0; x < side; ++x) total += pixel(image, side * block + ivec2(x, y));
  return total;
}
)";

constexpr const char* kCompare = R"(
void main() {
  bool differs = false;
  for (int y = 0; y < 16 && !differs; ++y) {
    for (int x = 0; x < 16; ++x) {
      ivec2 at = 16 * HERE + ivec2(x, y);
      differs = differs || pixel(image, at) != NUMBER * pixel(before, at);
    }
  }
  gl_FragColor = vec4(differs ? 1.0 : 0.0);
})";

constexpr const char* kReduce = R"(
void main() { gl_FragColor = vec4((sum(HERE, NUMBER) + NUMBER * NUMBER / 2) / (NUMBER * NUMBER)) / 255.0; })";

constexpr const char* kConvert = R"(
int weigh(ivec4 color, ivec3 weights) { return color.r * weights.r + color.g * weights.g + color.b * weights.b; }
void main() {
  int row = HERE.y - NUMBER;
  bool is_red = row >= NUMBER / 2;
  int value = row < 0 ? (weigh(pixel(image, HERE), ivec3(77, 150, 29)) + 128) >> 8
                      : (weigh(sum(ivec2(HERE.x, is_red ? row - NUMBER / 2 : row), 2),
                               is_red ? ivec3(128, -107, -21) : ivec3(-43, -85, 128)) + 131583) >> 10;
  gl_FragColor = vec4(float(value) / 255.0);
})";

GLuint link_pass(const char* source) {
  const GLuint program = gl.CreateProgram();
  for (const auto& [stage, parts] :
       {std::pair<GLenum, std::array<const char*, 2>>{GL_VERTEX_SHADER, {kVertexShader, ""}},
        {GL_FRAGMENT_SHADER, {kPrelude, source}}}) {
    const GLuint shader = gl.CreateShader(stage);
    gl.ShaderSource(shader, parts.size(), parts.data(), nullptr);
    gl.CompileShader(shader);
    gl.AttachShader(program, shader);
    gl.DeleteShader(shader);
  }
  gl.LinkProgram(program);
  GLint is_linked = 0;
  gl.GetProgramiv(program, GL_LINK_STATUS, &is_linked);
  if (is_linked == 0) throw BackendError("the driver does not take a shader for frames");
  return program;
}

}  // namespace

bool allocate_image(DeviceImage& image, GLenum format) {
  if (image.texture == 0) gl.GenTextures(1, &image.texture);
  gl.BindTexture(GL_TEXTURE_2D, image.texture);
  gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  // In the order in which frames are read, so that the driver need not convert them.
  gl.TexImage2D(GL_TEXTURE_2D, 0, static_cast<GLint>(format), static_cast<GLsizei>(image.width),
                static_cast<GLsizei>(image.height), 0, GL_BGRA, GL_UNSIGNED_BYTE, nullptr);
  gl.BindTexture(GL_TEXTURE_2D, 0);
  return gl.GetError() == GL_NO_ERROR;
}

void FrameShaders::show(const DeviceImage& image) {
  if (framebuffer_ == 0) gl.GenFramebuffers(1, &framebuffer_);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  gl.FramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, image.texture, 0);
}

void FrameShaders::run(Pass& pass, const char* source, GLenum format, const DeviceImage& input, uint32_t number,
                       uint32_t width, uint32_t height) {
  if (pass.program == 0) pass.program = link_pass(source);
  if (DeviceImage& result = pass.result; width > result.width || height > result.height) {
    result = {result.texture, std::max(width, result.width), std::max(height, result.height)};
    if (!allocate_image(result, format)) throw BackendError("the GPU has no memory left for a frame");
  }
  show(pass.result);
  gl.UseProgram(pass.program);
  gl.Uniform1i(gl.GetUniformLocation(pass.program, "before"), 1);
  gl.Uniform4i(gl.GetUniformLocation(pass.program, "facts"), static_cast<GLint>(input.width),
               static_cast<GLint>(input.height), input.is_bottom_up ? 1 : 0, static_cast<GLint>(number));
  gl.BindTexture(GL_TEXTURE_2D, input.texture);
  gl.Disable(GL_DITHER);
  gl.Viewport(0, 0, static_cast<GLsizei>(width), static_cast<GLsizei>(height));
  gl.Recti(-1, -1, 1, 1);
  gl.BindTexture(GL_TEXTURE_2D, 0);
}

void FrameShaders::compare(const DeviceImage& now, GLuint before) {
  const auto bind_second = [](GLuint texture) {
    gl.ActiveTexture(GL_TEXTURE1);
    gl.BindTexture(GL_TEXTURE_2D, texture);
    gl.ActiveTexture(GL_TEXTURE0);
  };
  bind_second(before != 0 ? before : now.texture);
  run(compare_, kCompare, GL_R8, now, before != 0 ? 1 : 0, pixels::tiles_in(now.width),
      pixels::tiles_in(now.height));
  bind_second(0);
}

DeviceImage FrameShaders::reduce(const DeviceImage& full, uint32_t scale) {
  const uint32_t width = pixels::reduced_side(full.width, scale);
  const uint32_t height = pixels::reduced_side(full.height, scale);
  run(reduce_, kReduce, GL_RGBA, full, scale, width, height);
  return {reduce_.result.texture, width, height};
}

void FrameShaders::convert(const DeviceImage& image) {
  const uint32_t height = pixels::video_side(image.height);
  run(convert_, kConvert, GL_R8, image, height, pixels::video_side(image.width), 2 * height);
}

}  // namespace glrelay::render
