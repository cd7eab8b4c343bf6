// Ways of using GL that would wait for the server in every frame. Each prints a sum of all that it has been
// told and of its last picture, which has to be the same as directly.
//
//   waits NAME FRAMES
#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <random>

#include "x_window.h"

namespace {

constexpr int kSide = 64;
uint64_t sum = 0;

void note(int64_t value) { sum = sum * 31 + value; }

void run(const GlWindow& window, int frames, const std::function<void(int)>& draw) {
  for (int frame = 0; frame < frames; ++frame) {
    draw(frame);
    note(glGetError());
    if (frame + 1 < frames) window.swap();
  }
  std::array<uint32_t, size_t{kSide} * kSide> pixels{};
  glReadPixels(0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  for (const uint32_t pixel : pixels) note(pixel);
}

GLuint make_program() {
  const char* source = "uniform vec4 tint; void main() { gl_FragColor = tint; }";
  const GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
  glShaderSource(shader, 1, &source, nullptr);
  glCompileShader(shader);
  GLint status = 0;
  glGetShaderiv(shader, GL_COMPILE_STATUS, &status);
  note(status);
  const GLuint program = glCreateProgram();
  glAttachShader(program, shader);
  glLinkProgram(program);
  return program;
}

// As a toolkit does: new objects, their status, saved state, an invalid call, and glFinish.
void ask(const GlWindow& window, int frames) {
  const GLuint program = make_program();
  run(window, frames, [&](int frame) {
    GLuint texture = 0;
    GLuint framebuffer = 0;
    std::array<GLint, 4> values{};
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8 + frame, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, values.data());
    note(values[0]);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    note(glCheckFramebufferStatus(GL_FRAMEBUFFER));
    glDeleteFramebuffers(1, &framebuffer);
    glDeleteTextures(1, &texture);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glViewport(frame, 0, kSide, kSide);
    glGetIntegerv(GL_VIEWPORT, values.data());
    note(values[0]);
    glUseProgram(program);
    glUniform4f(glGetUniformLocation(program, "tint"), 1, static_cast<float>(frame) / 64, 0, 1);
    draw_triangle(0);
    glPopAttrib();
    glLineWidth(-1);
    note(glGetError());
    glFinish();
  });
}

// Vertices go through two halves of a persistent mapping in turn, each guarded by a fence.
void ring(const GlWindow& window, int frames) {
  constexpr GLbitfield kAccess = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  glBindBuffer(GL_ARRAY_BUFFER, 1);
  glBufferStorage(GL_ARRAY_BUFFER, 1 << 20, nullptr, kAccess);
  auto* points = static_cast<GLfloat*>(glMapBufferRange(GL_ARRAY_BUFFER, 0, 1 << 20, kAccess));
  glVertexPointer(2, GL_FLOAT, 0, nullptr);
  glEnableClientState(GL_VERTEX_ARRAY);
  std::array<GLsync, 2> fences{};
  run(window, frames, [&](int frame) {
    glClear(GL_COLOR_BUFFER_BIT);
    for (int point = 0; point < 16; ++point) {
      const size_t half = point % 2;
      if (fences[half] != nullptr)
        note(glClientWaitSync(fences[half], GL_SYNC_FLUSH_COMMANDS_BIT, 10'000'000'000) != GL_WAIT_FAILED);
      glDeleteSync(fences[half]);
      points[2 * half] = static_cast<float>(point) / 16;
      points[2 * half + 1] = static_cast<float>(frame) / 128;
      glDrawArrays(GL_POINTS, static_cast<GLint>(half), 1);
      fences[half] = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    }
  });
}

// The GL writes to a mapping that the program reads after glFinish.
void watch(const GlWindow& window, int frames) {
  constexpr GLbitfield kAccess = GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
  glBufferStorage(GL_PIXEL_PACK_BUFFER, 4, nullptr, kAccess);
  const auto* pixel = static_cast<const uint32_t*>(glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, 4, kAccess));
  run(window, frames, [&](int frame) {
    glClearColor(static_cast<float>(frame) / 64, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glFinish();
    note(*pixel);
  });
}

// A quarter of a megabyte of noise, of which one pixel changes.
void upload(const GlWindow& window, int frames) {
  std::vector<uint32_t> noise(size_t{256} * 256);
  std::generate(noise.begin(), noise.end(), std::mt19937(frames));
  run(window, frames, [&](int frame) {
    noise[frame] = frame;
    glDrawPixels(256, 256, GL_RGBA, GL_UNSIGNED_BYTE, noise.data());
  });
}

void read_back(const GlWindow& window, int frames) {
  run(window, frames, [](int /*frame*/) {
    uint32_t pixel = 0;
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
  });
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(const GlWindow&, int)> ways = {
      {"ask", ask}, {"ring", ring}, {"watch", watch}, {"upload", upload}, {"read_back", read_back}};
  try {
    expect(argc == 3, "usage: waits NAME FRAMES");
    const GlWindow window(kSide, kSide);
    ways.at(argv[1])(window, std::stoi(argv[2]));
    std::puts(std::to_string(sum).c_str());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "waits: %s\n", error.what());
    return 1;
  }
}
