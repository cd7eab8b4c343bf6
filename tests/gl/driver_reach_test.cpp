// Calls for which the driver would read more than the client has sent.
#include <bit>
#include <numeric>

#include "relay_fixture.h"

namespace {

// A list copies a call's data before anything checks the call. The error comes when the list runs.
template <class Call>
GLenum error_in_list(Call call) {
  gl::NewList(1, GL_COMPILE);
  call();
  gl::EndList();
  gl::CallList(1);
  return gl::GetError();
}

}  // namespace

TEST_CASE("a list reads no image for a proxy target that its call does not take") {
  const Relay relay;
  const GLuint texel = 0;
  // The image would lie far from all that the worker has mapped.
  gl::PixelStorei(GL_UNPACK_SKIP_ROWS, 1 << 30);
  CHECK(error_in_list([&] {
          gl::TexSubImage2D(GL_PROXY_TEXTURE_2D, 0, 0, 0, 4096, 1, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
        }) == GL_INVALID_ENUM);
  CHECK(error_in_list([&] {
          gl::TexImage2D(GL_PROXY_TEXTURE_1D, 0, GL_RGBA8, 4096, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
        }) == GL_INVALID_ENUM);
}

TEST_CASE("a list reads no compressed image that has no width") {
  const Relay relay;
  const GLuint block = 0;
  CHECK(error_in_list([&] {
          gl::CompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 0, 4, 0, 1 << 29, &block);
        }) == GL_INVALID_VALUE);
}

TEST_CASE("a list may copy more of an array than the call has") {
  const Relay relay;
  const std::vector<GLuint> indices(8 << 20);
  CHECK(error_in_list([&] {
          gl::UniformSubroutinesuiv(GL_VERTEX_SHADER, static_cast<GLsizei>(indices.size()), indices.data());
        }) == GL_INVALID_OPERATION);
}

TEST_CASE("a buffer is cleared to the value that is given, whatever the pixel store skips") {
  const Relay relay;
  Relay::bind_buffer(GL_ARRAY_BUFFER, std::vector<GLuint>(2));
  gl::PixelStorei(GL_UNPACK_SKIP_PIXELS, 3);
  gl::PixelStorei(GL_UNPACK_SKIP_ROWS, 1);
  std::vector<GLuint> values = {77, 78};
  gl::ClearBufferData(GL_ARRAY_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, &values.front());
  gl::ClearBufferSubData(GL_ARRAY_BUFFER, GL_R32UI, 0, 4, GL_RED_INTEGER, GL_UNSIGNED_INT, &values.back());
  gl::GetBufferSubData(GL_ARRAY_BUFFER, 0, 8, values.data());
  CHECK(values == std::vector<GLuint>{78, 77});

  // In a buffer, it is the driver that does the skipping.
  Relay::bind_buffer(GL_PIXEL_UNPACK_BUFFER, std::vector<GLuint>{0, 1, 2, 3, 4, 5});
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  GLuint texel = 0;
  gl::GetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
  CHECK(texel == 4);
}

TEST_CASE("an image whose bytes are swapped may have rows that overlap, and skip some") {
  const Relay relay;
  static constexpr GLsizei kSide = 256;
  const auto [pname, value, first, stride] = GENERATE(table<GLenum, GLint, size_t, size_t>({
      {GL_UNPACK_IMAGE_HEIGHT, 1, 0, kSide},
      {GL_UNPACK_ROW_LENGTH, 2, 0, 2},
      {GL_UNPACK_SKIP_ROWS, 3, 3 * kSide, kSide},
  }));
  std::vector<GLushort> given(size_t{kSide + 3} * kSide);
  std::iota(given.begin(), given.end(), 0);
  std::vector<GLushort> expected;
  for (size_t i = 0; i < size_t{kSide} * kSide; ++i)
    expected.push_back(std::rotl(given[first + i / kSide * stride + i % kSide], 8));
  gl::PixelStorei(GL_UNPACK_SWAP_BYTES, GL_TRUE);
  gl::PixelStorei(pname, value);
  gl::TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16, kSide, kSide, 0, GL_RED, GL_UNSIGNED_SHORT, given.data());
  std::vector<GLushort> stored(expected.size());
  gl::GetTexImage(GL_TEXTURE_2D, 0, GL_RED, GL_UNSIGNED_SHORT, stored.data());
  CHECK((stored == expected));

  // After a float, the client has to ask the server for the pixel store.
  gl::PixelStoref(GL_PACK_ROW_LENGTH, 0);
  CHECK(Relay::integer(pname) == value);
  CHECK(Relay::integer(GL_UNPACK_ALIGNMENT) == 4);
}
