#include "cli/doctor/scenes.h"

#include <glrelay/gl.h>
#include <algorithm>
#include <array>

namespace glrelay::cli {
namespace {

constexpr uint32_t kBlack = 0x000000;
constexpr uint32_t kRed = 0xFF0000;
constexpr uint32_t kGreen = 0x00FF00;
constexpr uint32_t kBlue = 0x0000FF;

// The colours in the middle of each quarter: lower left, lower right, upper left and upper right.
using Quarters = std::array<uint32_t, 4>;

// Rows from the top, as a frame has them.
Image read_back() {
  Image image{{kSceneSide, kSceneSide}, std::vector<uint32_t>(size_t{kSceneSide} * kSceneSide)};
  std::vector<std::array<GLubyte, 4>> rgba(image.pixels.size());
  gl::ReadPixels(0, 0, kSceneSide, kSceneSide, GL_RGBA, GL_UNSIGNED_BYTE, rgba.data());
  for (size_t i = 0; i < rgba.size(); ++i)
    image.pixels[(kSceneSide - 1 - i / kSceneSide) * kSceneSide + i % kSceneSide] =
        rgba[i][0] << 16 | rgba[i][1] << 8 | rgba[i][2];
  return image;
}

void expect(const Image& image, const Quarters& expected, const char* source) {
  if (const GLenum error = gl::GetError()) throw std::runtime_error("GL error " + std::to_string(error));
  if (image.size != Size{kSceneSide, kSceneSide})
    throw std::runtime_error(std::string(source) + " has the wrong size");
  for (size_t i = 0; i < expected.size(); ++i) {
    const size_t x = (i % 2 * 2 + 1) * kSceneSide / 4;
    const size_t y = (3 - i / 2 * 2) * kSceneSide / 4;
    const uint32_t pixel = image.pixels[y * kSceneSide + x] & 0xFFFFFF;
    const auto differs = [&](int shift) {
      return std::abs(static_cast<int>(pixel >> shift & 255) - static_cast<int>(expected[i] >> shift & 255)) >
             2;
    };
    if (std::ranges::none_of(std::array{0, 8, 16}, differs)) continue;
    std::array<char, 100> text{};
    std::snprintf(text.data(), text.size(), "%s has #%06X at %zu,%zu, and should have #%06X", source, pixel, x,
                  y, expected[i]);
    throw std::runtime_error(text.data());
  }
}

Image show(Surface& surface, const Quarters& expected) {
  expect(read_back(), expected, "glReadPixels");
  surface.swap();
  Image frame = surface.frame();
  expect(frame, expected, "the frame");
  return frame;
}

void clear(GLfloat red, GLfloat green, GLfloat blue) {
  gl::ClearColor(red, green, blue, 1);
  gl::Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

void fixed_function(Surface& surface) {
  clear(0, 0, 1);
  gl::Enable(GL_DEPTH_TEST);
  gl::Color3f(1, 0, 0);
  gl::Rectf(-1, -1, 0, 1);
  gl::Translatef(0, 0, 0.5F);
  gl::Color3f(0, 1, 0);
  gl::Rectf(-1, -1, 1, 0);
  show(surface, {kRed, kGreen, kRed, kBlue});
}

void base_vertex(Surface& surface) {
  // The first three vertices would cover everything.
  const std::array<GLfloat, 14> corners = {-9, -9, 9, -9, 0, 9, 0, 0, 1, 0, 0, 1, 1, 1};
  const std::array<GLubyte, 4> indices = {0, 1, 2, 3};
  clear(0, 0, 0);
  gl::Color3f(0, 1, 0);
  gl::EnableClientState(GL_VERTEX_ARRAY);
  gl::VertexPointer(2, GL_FLOAT, 0, corners.data());
  gl::DrawElementsBaseVertex(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, indices.data(), 3);
  show(surface, {kBlack, kBlack, kBlack, kGreen});
}

// A texture of four texels over the whole surface, tinted by a uniform.
void textured(Surface& surface, const char* version) {
  const GLuint program = gl::CreateProgram();
  for (const auto& [type, body] :
       {std::pair<GLenum, const char*>{GL_VERTEX_SHADER,
                                       "out vec2 at; void main() { at = vec2(gl_VertexID % 2, gl_VertexID / "
                                       "2); gl_Position = vec4(2.0 * at - 1.0, 0, 1); }"},
        {GL_FRAGMENT_SHADER,
         "precision mediump float; uniform sampler2D image; uniform vec4 tint; in vec2 at; out vec4 color;"
         "void main() { color = tint * texture(image, at); }"}}) {
    const std::array texts = {version, body};
    const GLuint shader = gl::CreateShader(type);
    gl::ShaderSource(shader, texts.size(), texts.data(), nullptr);
    gl::CompileShader(shader);
    gl::AttachShader(program, shader);
  }
  gl::LinkProgram(program);
  gl::UseProgram(program);
  gl::Uniform4f(gl::GetUniformLocation(program, "tint"), 1, 1, 0.5F, 1);
  const std::array<uint32_t, 4> texels = {0xFF0000FF, 0xFF00FF00, 0xFFFF0000, 0xFF000000};
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  for (const GLenum filter : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
    gl::TexParameteri(GL_TEXTURE_2D, filter, GL_NEAREST);
  GLuint vertex_array = 0;
  gl::GenVertexArrays(1, &vertex_array);
  gl::BindVertexArray(vertex_array);
  gl::DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  show(surface, {kRed, kGreen, 0x000080, kBlack});
}

void front_buffer(Surface& surface) {
  clear(0, 0, 1);
  gl::DrawBuffer(GL_FRONT);
  clear(1, 0, 0);
  gl::ReadBuffer(GL_FRONT);
  expect(read_back(), {kRed, kRed, kRed, kRed}, "the front buffer");
  gl::DrawBuffer(GL_BACK);
  gl::ReadBuffer(GL_BACK);
  show(surface, {kBlue, kBlue, kBlue, kBlue});
}

// Each is read back by another thread of the worker, while the next is drawn.
void frames_in_a_row(Surface& surface) {
  for (int frame = 0; frame < 8; ++frame) {
    clear(static_cast<GLfloat>(frame % 2), 0, 0);
    gl::Color3f(0, 1, 0);
    gl::Rectf(0, 0, 1, 1);
    surface.swap();
    const uint32_t ground = frame % 2 != 0 ? kRed : kBlack;
    if (frame >= 6) expect(surface.frame(), {ground, ground, ground, kGreen}, "the frame");
  }
}

void multisampling(Surface& surface) {
  clear(0, 0, 0);
  gl::Color3f(0, 1, 0);
  gl::Rotatef(10, 0, 0, 1);
  gl::Rectf(-2, -2, 2, 0);
  const Image frame = show(surface, {kGreen, kGreen, kBlack, kBlack});
  if (std::ranges::none_of(frame.pixels,
                           [](uint32_t pixel) { return (pixel & kGreen) != 0 && (pixel & kGreen) != kGreen; }))
    throw std::runtime_error("an edge is not smoothed");
}

void srgb(Surface& surface) {
  clear(0.5F, 0, 0);
  gl::Enable(GL_FRAMEBUFFER_SRGB);
  gl::Color3f(0, 0.5F, 0);
  gl::Rectf(-1, 0, 1, 1);
  show(surface, {0x800000, 0x800000, 0x00BC00, 0x00BC00});
}

}  // namespace

const std::vector<DoctorScene>& doctor_scenes() {
  constexpr const char* kGeneral =
      "If it passes with \"--device software\", use that for now, and report this output.";
  static const std::vector<DoctorScene> scenes = {
      {"fixed function", kGeneral, {}, fixed_function},
      {"base vertex", kGeneral, {.major = 3}, base_vertex},
      {"core profile",
       "Shaders may not compile in the sandbox; see whether it has denied anything, and report this output.",
       {.api = Api::kCore, .major = 3, .minor = 2},
       [](Surface& surface) { textured(surface, "#version 150\n"); }},
      {"OpenGL ES 3",
       "Programs that use desktop OpenGL are not affected. Report this output.",
       {.api = Api::kGles, .major = 3},
       [](Surface& surface) { textured(surface, "#version 300 es\n"); }},
      {"front buffer", "Single-buffered programs will show nothing. Report this output.", {}, front_buffer},
      {"frames in a row", kGeneral, {}, frames_in_a_row},
      {"multisampling",
       "Turn anti-aliasing off in programs for now, and report this output.",
       {.format = {8, 24, 8, 0, 4}},
       multisampling},
      {"sRGB",
       "Programs that ask for an sRGB window will have wrong colours. Report this output.",
       {.format = {8, 24, 8, 0, 0, true}},
       srgb}};
  return scenes;
}

}  // namespace glrelay::cli
