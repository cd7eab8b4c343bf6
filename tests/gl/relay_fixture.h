// A context on a real server, and ways to see which vertices a draw used.
#pragma once

#include <glrelay/gl.h>

#include "tests/harness/catch.h"

namespace gl = glrelay::gl;

// GLRELAY_SERVER, or that of a server that lives as long as the test program and has the back end
// GLRELAY_BACKEND.
const std::string& server_address();

// Bytes that end where an unreadable page starts, and start as close after one as their size allows.
class GuardedBytes {
 public:
  GuardedBytes(const void* data, size_t size);
  template <class T>
  explicit GuardedBytes(const std::vector<T>& items) : GuardedBytes(items.data(), items.size() * sizeof(T)) {}

  std::byte* data() const { return data_; }
  // A pointer to an array of which only these bytes exist, `skipped` bytes in.
  const void* skipping(uint64_t skipped) const {
    return reinterpret_cast<const void*>(reinterpret_cast<uint64_t>(data_) - skipped);
  }

 private:
  std::shared_ptr<void> pages_;
  std::byte* data_;
};

inline const void* offset(uintptr_t bytes) { return reinterpret_cast<const void*>(bytes); }

class Relay {
 public:
  static constexpr int kSide = 32;

  explicit Relay(const glrelay::ContextOptions& options = {});
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;
  ~Relay();

  // What `work` makes the client send.
  uint64_t bytes_sent_by(const std::function<void()>& work) const;
  uint64_t round_trips_of(const std::function<void()>& work) const;
  static std::vector<uint32_t> pixels();
  static GLint integer(GLenum pname);
  static const void* pointer(GLenum pname);
  // By how the driver's name starts.
  static bool is_on(const std::string& driver);
  static bool has_extension(const std::string& name);
  static GLuint use_program(const char* vertex_shader, const char* fragment_shader);

  template <class T>
  static GLuint bind_buffer(GLenum target, const std::vector<T>& items) {
    GLuint buffer = 0;
    gl::GenBuffers(1, &buffer);
    gl::BindBuffer(target, buffer);
    gl::BufferData(target, static_cast<GLsizeiptr>(items.size() * sizeof(T)), items.data(), GL_STATIC_DRAW);
    return buffer;
  }

  std::shared_ptr<glrelay::Connection> connection;
  std::shared_ptr<glrelay::Surface> surface;
  std::shared_ptr<glrelay::Context> context;
};

using Vertices = std::vector<int>;

// Its vertex array has one point for each pixel, so the picture says which vertices were drawn.
class Points : public Relay {
 public:
  static constexpr int kCount = kSide * kSide;

  Points();

  // Point 0 becomes this vertex. What comes before it is unreadable.
  void start_at(uint32_t vertex) const {
    gl::VertexPointer(2, GL_FLOAT, 0, guarded_.skipping(uint64_t{8} * vertex));
  }
  void move_to_buffer() const;
  // The points drawn since the last call, in order of their numbers. Fails on a GL error other than `error`.
  static Vertices drawn(GLenum error = GL_NO_ERROR);
  static GLuint compile(const std::function<void()>& work, GLenum mode = GL_COMPILE);

  const std::vector<GLfloat> positions;

 private:
  GuardedBytes guarded_;
};
