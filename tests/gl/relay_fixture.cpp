#include "relay_fixture.h"

#include <sys/mman.h>

#include <cstring>
#include <optional>

#include "server/launch/private_server.h"

namespace {

std::vector<GLfloat> point_positions() {
  std::vector<GLfloat> positions;
  for (int i = 0; i < Points::kCount; ++i) {
    for (const int pixel : {i % Relay::kSide, i / Relay::kSide})
      positions.push_back((static_cast<float>(pixel) + 0.5F) * 2 / Relay::kSide - 1);
  }
  return positions;
}

}  // namespace

const std::string& server_address() {
  static std::optional<glrelay::server::PrivateServer> own;
  static const char* const given = std::getenv("GLRELAY_SERVER");
  static const std::string address = given != nullptr ? given : own.emplace().address();
  return address;
}

GuardedBytes::GuardedBytes(const void* data, size_t size) {
  constexpr size_t kGuard = 65536;
  const size_t usable = (size + 4095) / 4096 * 4096;
  void* start = mmap(nullptr, usable + 2 * kGuard, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  pages_ = {start, [=](void* pages) { munmap(pages, usable + 2 * kGuard); }};
  std::byte* first = static_cast<std::byte*>(start) + kGuard;
  REQUIRE(mprotect(first, usable, PROT_READ | PROT_WRITE) == 0);
  data_ = first + usable - size;
  if (size > 0) std::memcpy(data_, data, size);
}

Relay::Relay(const glrelay::ContextOptions& options) {
  // One worker serves every test, each with a context of its own.
  static const auto shared = glrelay::connect({.server = server_address()});
  connection = shared;
  surface = connection->create_surface({{kSide, kSide}});
  context = connection->create_context(options);
  context->make_current(surface);
  REQUIRE(is_on(""));
  gl::Clear(GL_COLOR_BUFFER_BIT);
}

Relay::~Relay() {
  // After a failure GL calls do nothing, which would pass for an empty picture and no error.
  gl::Finish();
  CHECK_NOTHROW(surface->swap());
  glrelay::Context::release_current();
}

uint64_t Relay::bytes_sent_by(const std::function<void()>& work) const {
  const auto measure = [&](const std::function<void()>& anything) {
    const uint64_t before = connection->traffic().bytes_sent;
    anything();
    gl::Finish();
    return connection->traffic().bytes_sent - before;
  };
  gl::Finish();
  const uint64_t of_finishing = measure([] {});
  return measure(work) - of_finishing;
}

uint64_t Relay::round_trips_of(const std::function<void()>& work) const {
  const uint64_t before = connection->traffic().round_trips;
  work();
  return connection->traffic().round_trips - before;
}

std::vector<uint32_t> Relay::pixels() {
  std::vector<uint32_t> pixels(size_t{kSide} * kSide);
  gl::ReadPixels(0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  return pixels;
}

GLint Relay::integer(GLenum pname) {
  GLint value = -12345;
  gl::GetIntegerv(pname, &value);
  return value;
}

const void* Relay::pointer(GLenum pname) {
  void* value = &value;
  gl::GetPointerv(pname, &value);
  return value;
}

bool Relay::is_on(const std::string& driver) {
  return std::string(reinterpret_cast<const char*>(gl::GetString(GL_RENDERER)))
      .starts_with("glrelay (" + driver);
}

bool Relay::has_extension(const std::string& name) {
  for (GLint i = 0; i < integer(GL_NUM_EXTENSIONS); ++i) {
    if (name == reinterpret_cast<const char*>(gl::GetStringi(GL_EXTENSIONS, i))) return true;
  }
  return false;
}

GLuint Relay::use_program(const char* vertex_shader, const char* fragment_shader) {
  const GLuint program = gl::CreateProgram();
  for (const auto& [type, source] : {std::pair<GLenum, const char*>{GL_VERTEX_SHADER, vertex_shader},
                                     {GL_FRAGMENT_SHADER, fragment_shader}}) {
    const GLuint shader = gl::CreateShader(type);
    gl::ShaderSource(shader, 1, &source, nullptr);
    gl::CompileShader(shader);
    gl::AttachShader(program, shader);
  }
  gl::LinkProgram(program);
  gl::UseProgram(program);
  REQUIRE(gl::GetError() == GL_NO_ERROR);
  return program;
}

Points::Points() : positions(point_positions()), guarded_(positions) {
  start_at(0);
  gl::EnableClientState(GL_VERTEX_ARRAY);
}

void Points::move_to_buffer() const {
  bind_buffer(GL_ARRAY_BUFFER, positions);
  gl::VertexPointer(2, GL_FLOAT, 0, nullptr);
  gl::BindBuffer(GL_ARRAY_BUFFER, 0);
}

Vertices Points::drawn(GLenum error) {
  CHECK(gl::GetError() == error);
  const std::vector<uint32_t> picture = pixels();
  Vertices vertices;
  for (int i = 0; i < kCount; ++i) {
    if (picture[i] != 0) vertices.push_back(i);
  }
  gl::Clear(GL_COLOR_BUFFER_BIT);
  return vertices;
}

GLuint Points::compile(const std::function<void()>& work, GLenum mode) {
  const GLuint list = gl::GenLists(1);
  gl::NewList(list, mode);
  work();
  gl::EndList();
  return list;
}
