#include "tests/fuzz/targets/client_steps.h"

#include <glrelay/gl.h>

#include <cstring>

#include "os/pages.h"

namespace glrelay::fuzz {
namespace {

template <class T>
std::unique_ptr<T[]> room(size_t count) {
  return std::make_unique<T[]>(count);
}

void bind_buffer(GLenum target) {
  gl::BindBuffer(target, 1);
  gl::BufferData(target, 64, room<char>(64).get(), GL_STATIC_DRAW);
}

void swap(Program& program, uint32_t /*value*/) {
  gl::Clear(GL_COLOR_BUFFER_BIT);
  program.surface->swap();
  program.surface->frame();
}

void read_pixels(Program& /*program*/, uint32_t value) {
  // With the float form, the client has to ask the server for the pixel store.
  if (value % 2 == 0) gl::PixelStoref(GL_PACK_ROW_LENGTH, 0);
  gl::ReadPixels(0, 0, 6, 3, GL_RGB, GL_UNSIGNED_BYTE, room<char>(2 * 20 + 18).get());
  gl::GetnTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, 64, room<char>(64).get());
}

void map(Program& /*program*/, uint32_t value) {
  bind_buffer(GL_ARRAY_BUFFER);
  for (int again = 0; again < 2; ++again) {
    if (void* copy = gl::MapBufferRange(GL_ARRAY_BUFFER, 8, 32, value % 256 | GL_MAP_WRITE_BIT))
      std::memset(copy, again, 32);
    gl::GetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, room<void*>(1).get());
    gl::Finish();
    gl::UnmapBuffer(GL_ARRAY_BUFFER);
  }
}

void map_whole(Program& /*program*/, uint32_t /*value*/) {
  bind_buffer(GL_ARRAY_BUFFER);
  gl::MapBuffer(GL_ARRAY_BUFFER, GL_READ_WRITE);
  gl::UnmapBuffer(GL_ARRAY_BUFFER);
}

void feed_back(Program& /*program*/, uint32_t value) {
  static const auto floats = room<GLfloat>(16);
  static const auto names = room<GLuint>(4);
  gl::FeedbackBuffer(16, GL_2D, floats.get());
  gl::SelectBuffer(4, names.get());
  gl::RenderMode(value % 2 == 0 ? GL_FEEDBACK : GL_SELECT);
  gl::RenderMode(GL_RENDER);
}

void ask_program(Program& /*program*/, uint32_t /*value*/) {
  gl::LinkProgram(1);
  gl::GetProgramiv(1, GL_LINK_STATUS, room<GLint>(1).get());
  gl::GetUniformLocation(1, "a");
  gl::GetAttribLocation(1, "a[1]");
  gl::GetActiveUniform(1, 0, 3, room<GLsizei>(1).get(), room<GLint>(1).get(), room<GLenum>(1).get(),
                       room<GLchar>(3).get());
}

void wait_for_results(Program& program, uint32_t value) {
  gl::BeginQuery(GL_SAMPLES_PASSED, 1);
  GLsync fence = gl::FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  swap(program, value);
  gl::GetQueryObjectuiv(1, GL_QUERY_RESULT, room<GLuint>(1).get());
  gl::ClientWaitSync(fence, 0, 0);
}

void debug(Program& /*program*/, uint32_t /*value*/) {
  gl::DebugMessageCallback(
      [](GLenum, GLenum, GLuint, GLenum, GLsizei length, const GLchar* text, const void*) {
        if (text[length] != '\0') std::abort();
      },
      nullptr);
  gl::PixelStorei(GL_PACK_ALIGNMENT, 3);
  gl::GetError();
}

// The server says which vertices to send. All that it could name is address space of this step's own.
void draw_from_index_buffer(Program& program, uint32_t /*value*/) {
  static const os::Pages vertices = [] {
    os::Pages pages(size_t{1} << 36);
    mprotect(pages.data() + 65536, pages.size() - 65536, PROT_NONE);
    return pages;
  }();
  program.connection.create_context({})->make_current(program.surface);
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER);
  gl::VertexPointer(2, GL_FLOAT, 0, vertices.data());
  gl::EnableClientState(GL_VERTEX_ARRAY);
  gl::DrawElements(GL_POINTS, 4, GL_UNSIGNED_BYTE, nullptr);
  gl::Finish();
}

void ask_state(Program& /*program*/, uint32_t value) {
  gl::GetIntegerv(GL_VIEWPORT, room<GLint>(4).get());
  gl::GetDoublev(GL_MODELVIEW_MATRIX, room<GLdouble>(16).get());
  gl::GetPointerv(GL_VERTEX_ARRAY_POINTER, room<void*>(1).get());
  gl::GenTextures(3, room<GLuint>(3).get());
  gl::GetString(GL_EXTENSIONS);
  gl::GetStringi(GL_VENDOR, value);
  gl::IsEnabled(GL_BLEND);
}

void fetch_mirror(Program& /*program*/, uint32_t value) {
  gl::PixelStoref(GL_UNPACK_ROW_LENGTH, 0);
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, room<char>(64).get());
  gl::PushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
  gl::EnableClientState(GL_TEXTURE_COORD_ARRAY);
  gl::TexCoordPointer(2, GL_FLOAT, 0, nullptr);
  gl::DisableVertexAttribArray(value % 64);
  gl::PopClientAttrib();
}

constexpr Step kSteps[] = {
    {"swap", swap},
    {"resize",
     [](Program& program, uint32_t value) {
       program.surface->resize({static_cast<int>(value % 60 + 1), static_cast<int>(value / 256 % 60 + 1)});
     }},
    {"read pixels", read_pixels},
    {"map a range", map},
    {"map a buffer", map_whole},
    {"feed back", feed_back},
    {"ask about a program", ask_program},
    {"wait for results", wait_for_results},
    {"get debug messages", debug},
    {"draw from an index buffer", draw_from_index_buffer},
    {"ask for state", ask_state},
    {"fetch the mirror", fetch_mirror},
};

}  // namespace

std::span<const Step> client_steps() { return kSteps; }

}  // namespace glrelay::fuzz
