// What draws and transfers cost on the wire.
#include <unistd.h>

#include <numeric>

#include "relay_fixture.h"

TEST_CASE_METHOD(Points, "a triangle with far-apart indices sends only its three vertices") {
  std::vector<GLfloat> vertices(2 * size_t{1000001});
  vertices[0] = vertices[1] = vertices[1000001] = vertices[2000000] = -1;
  vertices[1000000] = vertices[2000001] = 3;
  gl::VertexPointer(2, GL_FLOAT, 0, vertices.data());
  const std::array<GLuint, 3> indices = {0, 500000, 1000000};
  CHECK(bytes_sent_by([&] { gl::DrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, indices.data()); }) < 256);
  CHECK(drawn().size() == kCount);
}

TEST_CASE_METHOD(Points, "an interleaved mesh is sent once, and again only when it changes") {
  struct Vertex {
    GLfloat x = 5, y = 5, z = 0;
    uint32_t color = UINT32_MAX;
  };
  std::vector<Vertex> mesh(65536);
  std::vector<GLushort> indices(mesh.size());
  std::iota(indices.begin(), indices.end(), 0);
  gl::VertexPointer(3, GL_FLOAT, sizeof(Vertex), &mesh[0].x);
  gl::ColorPointer(4, GL_UNSIGNED_BYTE, sizeof(Vertex), &mesh[0].color);
  gl::EnableClientState(GL_COLOR_ARRAY);
  const auto draw = [&] { gl::DrawElements(GL_POINTS, 65536, GL_UNSIGNED_SHORT, indices.data()); };
  CHECK(bytes_sent_by(draw) < (1 << 20) + (1 << 17) + 1000);
  CHECK(bytes_sent_by(draw) < 200);
  CHECK(round_trips_of(draw) == 0);
  CHECK(drawn().empty());
  mesh[40000] = {positions[18], positions[19]};
  draw();
  CHECK(drawn() == Vertices{9});
}

TEST_CASE_METHOD(Points, "more client data than the cache holds still draws correctly") {
  std::vector<GLfloat> vertices(size_t{2} << 20, 5);
  gl::VertexPointer(2, GL_FLOAT, 2048, vertices.data());
  for (int round = 0; round < 20; ++round) {
    std::copy_n(&positions[size_t{2} * (round % 10)], 2, vertices.begin());
    gl::DrawArrays(GL_POINTS, 0, 4096);
    REQUIRE(drawn() == Vertices{round % 10});
  }
}

TEST_CASE_METHOD(Points, "a base-vertex draw from buffers sends at most 48 bytes") {
  move_to_buffer();
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLushort>{1});
  CHECK(bytes_sent_by([] { gl::DrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_SHORT, nullptr, 7); }) <= 48);
  CHECK(drawn() == Vertices{8});
}

TEST_CASE_METHOD(Points, "an enabled array that the draw has no use for may point anywhere") {
  gl::VertexAttribPointer(3, 4, GL_FLOAT, GL_FALSE, 0, GENERATE(offset(0), offset(0x10000)));
  gl::EnableVertexAttribArray(3);
  gl::DrawArrays(GL_POINTS, 4, 1);
  CHECK(drawn() == Vertices{4});
}

TEST_CASE_METHOD(Points, "a pointer call that fails leaves the array as it was") {
  const std::vector<GLfloat> other(64, 5);
  gl::VertexPointer(2, GL_UNSIGNED_BYTE, 0, other.data());
  gl::DrawArrays(GL_POINTS, 4, 1);
  CHECK(drawn(GL_INVALID_ENUM) == Vertices{4});
}

TEST_CASE_METHOD(Relay, "an invalid call gives its error without its pointer being followed") {
  const GuardedBytes four(std::vector<uint32_t>{0});
  gl::TexImage2D(GL_TEXTURE_2D, -1, GL_RGBA, 4096, 4096, 0, GL_RGBA, GL_UNSIGNED_BYTE, four.data());
  gl::Uniform4fv(0, 100, reinterpret_cast<GLfloat*>(four.data()));
  CHECK(gl::GetError() == GL_INVALID_VALUE);
  gl::BufferSubData(GL_ARRAY_BUFFER, 0, int64_t{1} << 33, four.data());
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  CHECK(round_trips_of([] { CHECK(gl::GetError() == GL_NO_ERROR); }) == 0);
}

TEST_CASE_METHOD(Relay, "a command that is not relayed gives INVALID_OPERATION") {
  reinterpret_cast<void (*)(GLuint)>(glrelay::proc_address("glFinishFenceNV"))(1);
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  CHECK(glrelay::proc_address("glNoSuchThing") == nullptr);
}

TEST_CASE_METHOD(Relay, "uploads and read-backs larger than a message arrive whole") {
  std::vector<uint32_t> sent(10000001);
  std::iota(sent.begin(), sent.end(), 0);
  bind_buffer(GL_ARRAY_BUFFER, sent);
  std::vector<uint32_t> received(sent.size());
  gl::GetBufferSubData(GL_ARRAY_BUFFER, 0, static_cast<GLsizeiptr>(4 * sent.size()), received.data());
  CHECK(std::ranges::equal(received, sent));
}

TEST_CASE_METHOD(Relay, "reading pixels leaves the gaps, and what lies outside the window, as they were") {
  gl::ClearColor(1, 1, 1, 1);
  gl::Clear(GL_COLOR_BUFFER_BIT);
  gl::PixelStorei(GL_PACK_ROW_LENGTH, 3);
  std::vector<uint32_t> read(6, 0xA5A5A5A5);
  gl::ReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, read.data());
  CHECK(read == std::vector<uint32_t>{~0U, ~0U, 0xA5A5A5A5, ~0U, ~0U, 0xA5A5A5A5});
  read.assign(6, 7);
  gl::ReadPixels(-1, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, read.data());
  CHECK(read == std::vector<uint32_t>{7, ~0U, 7, 7, ~0U, 7});
}

TEST_CASE_METHOD(Relay, "only the changed bytes of a mapped buffer travel") {
  bind_buffer(GL_ARRAY_BUFFER, std::vector<uint8_t>(1 << 20, 3));
  CHECK(bytes_sent_by([] {
          static_cast<uint8_t*>(gl::MapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY))[70000] = 0;
          CHECK(gl::UnmapBuffer(GL_ARRAY_BUFFER) == GL_TRUE);
        }) < 200);
  std::array<uint8_t, 3> bytes{};
  gl::GetBufferSubData(GL_ARRAY_BUFFER, 69999, 3, bytes.data());
  CHECK(bytes == std::array<uint8_t, 3>{3, 0, 3});
  const auto mapped_byte = [] {
    const uint8_t value = static_cast<uint8_t*>(gl::MapBuffer(GL_ARRAY_BUFFER, GL_READ_WRITE))[70000];
    gl::UnmapBuffer(GL_ARRAY_BUFFER);
    return value;
  };
  CHECK(mapped_byte() == 0);
  CHECK(round_trips_of(mapped_byte) == 0);
  gl::BufferSubData(GL_ARRAY_BUFFER, 70000, 1, bytes.data());
  // Zink 22 maps the old contents, relayed or not.
  if (!is_on("zink")) CHECK(mapped_byte() == 3);
}

TEST_CASE_METHOD(Points, "a coherent mapping carries what read() and the GL write into it") {
  GLuint buffer = 0;
  gl::GenBuffers(1, &buffer);
  gl::BindBuffer(GL_ARRAY_BUFFER, buffer);
  const GLbitfield flags = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  gl::BufferStorage(GL_ARRAY_BUFFER, 1 << 20, nullptr, flags);
  auto* mapped = static_cast<uint32_t*>(gl::MapBufferRange(GL_ARRAY_BUFFER, 0, 1 << 20, flags));
  gl::VertexPointer(2, GL_FLOAT, 0, nullptr);
  std::array<int, 2> ends{};
  REQUIRE(pipe(ends.data()) == 0);
  for (const int point : {40, 41}) {
    REQUIRE(write(ends[1], &positions[size_t{2} * point], 8) == 8);
    REQUIRE(read(ends[0], mapped + 20000, 8) == 8);
    gl::DrawArrays(GL_POINTS, 10000, 1);
    // A program may write there again at once only where the driver has read the vertex by now.
    if (!is_on("llvmpipe")) gl::Finish();
  }
  CHECK(drawn() == Vertices{40, 41});
  const uint32_t value = 77;
  gl::ClearBufferSubData(GL_ARRAY_BUFFER, GL_R32UI, 8, 4, GL_RED_INTEGER, GL_UNSIGNED_INT, &value);
  gl::ClientWaitSync(gl::FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT,
                     GL_TIMEOUT_IGNORED);
  CHECK(mapped[2] == 77);
  for (const int end : ends) close(end);
}

GLfloat* map_vertices_coherently_with_flushing(GLsizeiptr size) {
  GLuint buffer = 0;
  gl::GenBuffers(1, &buffer);
  gl::BindBuffer(GL_ARRAY_BUFFER, buffer);
  const GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  gl::BufferStorage(GL_ARRAY_BUFFER, size, nullptr, flags);
  gl::VertexPointer(2, GL_FLOAT, 0, nullptr);
  return static_cast<GLfloat*>(gl::MapBufferRange(GL_ARRAY_BUFFER, 0, size, flags | GL_MAP_FLUSH_EXPLICIT_BIT));
}

TEST_CASE_METHOD(Points, "a coherent mapping with explicit flushing is seen whether or not it is flushed") {
  // Small ones are compared at each draw, and large ones once for a batch.
  const GLsizeiptr size = GENERATE(1 << 12, 8 << 20);
  // What is flushed after each write, if anything.
  using Lengths = std::vector<std::optional<GLsizeiptr>>;
  const Lengths lengths = GENERATE(Lengths{0, 0, 0}, Lengths{8, 0, 8}, Lengths{{}, {}, {}}, Lengths{{}, 8, 8});
  GLfloat* mapped = map_vertices_coherently_with_flushing(size);
  for (size_t i = 0; i < lengths.size(); ++i) {
    std::copy_n(&positions[2 * (40 + i)], 2, mapped + 2 * i);
    if (const auto length = lengths[i])
      gl::FlushMappedBufferRange(GL_ARRAY_BUFFER, static_cast<GLintptr>(8 * i), *length);
    gl::DrawArrays(GL_POINTS, static_cast<GLint>(i), 1);
  }
  CHECK(drawn() == Vertices{40, 41, 42});
}

TEST_CASE_METHOD(Points, "of a coherent mapping that the program flushes, only those ranges are sent") {
  GLfloat* mapped = map_vertices_coherently_with_flushing(1 << 20);
  std::iota(mapped, mapped + 100000, 0.0F);
  std::copy_n(&positions[80], 2, mapped);
  CHECK(bytes_sent_by([] {
          gl::FlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 8);
          gl::DrawArrays(GL_POINTS, 0, 1);
        }) < 256);
  CHECK(drawn() == Vertices{40});
}

TEST_CASE_METHOD(Relay, "reading a frame back neither depends on the program's state nor changes it") {
  gl::ClearColor(1, 0.2F, 0, 1);
  gl::Clear(GL_COLOR_BUFFER_BIT);
  const GLuint buffer = bind_buffer(GL_PIXEL_PACK_BUFFER, std::vector<uint8_t>(4));
  GLuint framebuffer = 0;
  gl::GenFramebuffers(1, &framebuffer);
  gl::BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  gl::PixelStorei(GL_PACK_SKIP_ROWS, 5);
  gl::PixelTransferf(GL_RED_SCALE, 0);
  gl::Enable(0);
  surface->swap();
  CHECK(surface->frame().pixels == std::vector<uint32_t>(size_t{kSide} * kSide, 0xFFFF3300));
  CHECK(gl::GetError() == GL_INVALID_ENUM);
  CHECK(integer(GL_PIXEL_PACK_BUFFER_BINDING) == static_cast<GLint>(buffer));
  CHECK(integer(GL_READ_FRAMEBUFFER_BINDING) == static_cast<GLint>(framebuffer));
  CHECK(integer(GL_PACK_SKIP_ROWS) == 5);
}
