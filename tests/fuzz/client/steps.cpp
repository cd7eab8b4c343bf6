#include "tests/fuzz/client/steps.h"

#include <glrelay/gl.h>

#include <cstring>

namespace glrelay::fuzz {
namespace {

void bind_buffer(GLenum target) {
  gl::BindBuffer(target, 1);
  gl::BufferData(target, 64, nullptr, GL_STATIC_DRAW);
}

void swap(Program& program, MarkedMemory& /*memory*/, uint32_t /*value*/) {
  gl::Clear(GL_COLOR_BUFFER_BIT);
  program.surface->swap();
  program.surface->frame();
}

void map(Program& /*program*/, MarkedMemory& memory, uint32_t value) {
  bind_buffer(GL_ARRAY_BUFFER);
  for (int again = 0; again < 2; ++again) {
    if (void* copy = gl::MapBufferRange(GL_ARRAY_BUFFER, 8, 32, value % 256 | GL_MAP_WRITE_BIT))
      std::memset(copy, again, 32);
    gl::GetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, memory.output<void*>(1));
    gl::Finish();
    gl::UnmapBuffer(GL_ARRAY_BUFFER);
  }
}

void feed_back(Program& /*program*/, MarkedMemory& memory, uint32_t value) {
  gl::FeedbackBuffer(16, GL_2D, memory.output<GLfloat>(16));
  gl::SelectBuffer(4, memory.output<GLuint>(4));
  gl::RenderMode(value % 2 == 0 ? GL_FEEDBACK : GL_SELECT);
  gl::RenderMode(GL_RENDER);
}

void ask_program(Program& /*program*/, MarkedMemory& memory, uint32_t /*value*/) {
  gl::LinkProgram(1);
  gl::GetProgramiv(1, GL_LINK_STATUS, memory.output<GLint>(1));
  gl::GetUniformLocation(1, "a");
  gl::GetAttribLocation(1, "a[1]");
  gl::GetActiveUniform(1, 0, 3, memory.output<GLsizei>(1), memory.output<GLint>(1), memory.output<GLenum>(1),
                       memory.output<GLchar>(3));
}

void wait_for_results(Program& program, MarkedMemory& memory, uint32_t value) {
  gl::BeginQuery(GL_SAMPLES_PASSED, 1);
  GLsync fence = gl::FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  swap(program, memory, value);
  gl::GetQueryObjectuiv(1, GL_QUERY_RESULT, memory.output<GLuint>(1));
  gl::ClientWaitSync(fence, 0, 0);
}

void debug(Program& /*program*/, MarkedMemory& /*memory*/, uint32_t /*value*/) {
  gl::DebugMessageCallback(
      [](GLenum, GLenum, GLuint, GLenum, GLsizei length, const GLchar* text, const void*) {
        if (text[length] != '\0') std::abort();
      },
      nullptr);
  gl::PixelStorei(GL_PACK_ALIGNMENT, 3);
  gl::GetError();
}

void ask_state(Program& /*program*/, MarkedMemory& memory, uint32_t value) {
  gl::GetIntegerv(GL_VIEWPORT, memory.output<GLint>(4));
  gl::GetDoublev(GL_MODELVIEW_MATRIX, memory.output<GLdouble>(16));
  gl::GetPointerv(GL_VERTEX_ARRAY_POINTER, memory.output<void*>(1));
  gl::GenTextures(3, memory.output<GLuint>(3));
  gl::GetString(GL_EXTENSIONS);
  gl::GetStringi(GL_VENDOR, value);
  gl::IsEnabled(GL_BLEND);
}

constexpr Step kSteps[] = {
    {"swap", swap},
    {"resize",
     [](Program& program, MarkedMemory& /*memory*/, uint32_t value) {
       program.surface->resize({static_cast<int>(value % 60 + 1), static_cast<int>(value / 256 % 60 + 1)});
     }},
    {"map a range", map},
    {"feed back", feed_back},
    {"ask about a program", ask_program},
    {"wait for results", wait_for_results},
    {"get debug messages", debug},
    {"ask for state", ask_state},
};

// Only a surface with a presenter is sent JPEG.
class Window final : public Presenter {
 public:
  uint32_t* begin_frame(Size size) override {
    if (std::exchange(size_, size) != size)
      pixels_ = std::vector<uint32_t>(size_t{1} * size.width * size.height);
    return pixels_.data();
  }

  void end_frame(std::span<const Rectangle> changed) override {
    for (const Rectangle& area : changed) {
      if (area.x < 0 || area.y < 0 || area.x + area.width > size_.width || area.y + area.height > size_.height)
        std::abort();
    }
  }

 private:
  Size size_;
  std::vector<uint32_t> pixels_;
};

}  // namespace

void Program::take(const Step& step, uint32_t value) {
  MarkedMemory memory;
  const std::shared_ptr<void> release(nullptr, [](void* /*nothing*/) { Context::release_current(); });
  connection.create_context({})->make_current(surface);
  step.run(*this, memory, value);
  gl::Flush();
}

void with_program(Codec codec, const std::function<void(Program&)>& work) try {
  const auto connection = connect({.server = "localhost:1", .codec = codec}, {});
  Program program{*connection,
                  connection->create_surface({.size = {40, 24}, .presenter = std::make_shared<Window>()})};
  work(program);
} catch (const Error&) {
  // That is the right end for a lie.
}

std::span<const Step> client_steps() {
  static const std::vector<Step> all = [] {
    std::vector<Step> steps;
    for (const std::span<const Step> some : {std::span<const Step>(kSteps), reading_steps(), writing_steps()})
      steps.insert(steps.end(), some.begin(), some.end());
    return steps;
  }();
  return all;
}

}  // namespace glrelay::fuzz
