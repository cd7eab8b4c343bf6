// The client bounds an answer by what the program has given. These are honest answers that it must not cut
// short.
#include <algorithm>

#include "relay_fixture.h"

namespace {

// How many texels of an array that is far too large are written.
int64_t texels_of(GLenum target, GLint level) {
  std::vector<uint32_t> texels(4096, 0x12345678);
  gl::GetTexImage(target, level, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  REQUIRE(gl::GetError() == GL_NO_ERROR);
  return std::ssize(texels) - std::ranges::count(texels, 0x12345678);
}

void define(GLenum target, GLint level, GLsizei width, GLsizei height) {
  gl::TexImage2D(target, level, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 std::vector<uint32_t>(4096).data());
}

}  // namespace

TEST_CASE_METHOD(Relay, "a texture is read whole however it has come by its size") {
  SECTION("from a base level other than 0") {
    define(GL_TEXTURE_2D, 1, 20, 6);
    gl::TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    gl::GenerateMipmap(GL_TEXTURE_2D);
    CHECK(std::pair(texels_of(GL_TEXTURE_2D, 2), texels_of(GL_TEXTURE_2D, 4)) ==
          std::pair<int64_t, int64_t>(30, 2));
  }
  SECTION("by GL_GENERATE_MIPMAP, with layers") {
    gl::TexParameterf(GL_TEXTURE_1D_ARRAY, GL_GENERATE_MIPMAP, 1);
    define(GL_TEXTURE_1D_ARRAY, 0, 8, 5);
    CHECK(texels_of(GL_TEXTURE_1D_ARRAY, 1) == 20);
  }
  SECTION("in display lists, on another unit") {
    gl::NewList(11, GL_COMPILE);
    gl::ActiveTexture(GL_TEXTURE3);
    gl::BindTexture(GL_TEXTURE_CUBE_MAP, 7);
    define(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0, 9, 9);
    gl::EndList();
    gl::ListBase(10);
    gl::CallLists(1, GL_UNSIGNED_BYTE, "\1");
    CHECK(texels_of(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0) == 81);
  }
  SECTION("as a view, in a context that shares it") {
    if (!has_extension("GL_ARB_texture_view")) return;
    std::array<GLuint, 2> names{};
    gl::GenTextures(2, names.data());
    gl::BindTexture(GL_TEXTURE_CUBE_MAP, names[0]);
    gl::TexStorage2D(GL_TEXTURE_CUBE_MAP, 3, GL_RGBA8, 8, 8);
    gl::ClearTexImage(names[0], 1, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    gl::TextureView(names[1], GL_TEXTURE_2D_ARRAY, names[0], GL_RGBA8, 1, 2, 2, 100);
    connection->create_context({.share = context})->make_current(surface);
    gl::BindTexture(GL_TEXTURE_2D_ARRAY, names[1]);
    CHECK(texels_of(GL_TEXTURE_2D_ARRAY, 0) == 64);
  }
}

// Mesa leaves the sizes of compressed blocks as they are, so the client's word and the server's then differ.
TEST_CASE_METHOD(Relay, "a dispute about one value leaves the calls alone that do not need it") {
  gl::PushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
  gl::PixelStorei(GL_UNPACK_COMPRESSED_BLOCK_SIZE, 8);
  gl::PopClientAttrib();
  gl::GetError();
  define(GL_TEXTURE_2D, 0, 5, 3);
  CHECK(texels_of(GL_TEXTURE_2D, 0) == 15);
}

TEST_CASE_METHOD(Points, "client arrays are drawn from indices however those have come into their buffer") {
  const std::vector<GLushort> indices = {5, 700, 9};
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLushort>(4, 1));
  SECTION("copied") {
    bind_buffer(GL_COPY_READ_BUFFER, indices);
    gl::CopyBufferSubData(GL_COPY_READ_BUFFER, GL_ELEMENT_ARRAY_BUFFER, 0, 2, 6);
  }
  SECTION("through a mapping") {
    std::ranges::copy(indices,
                      static_cast<GLushort*>(gl::MapBuffer(GL_ELEMENT_ARRAY_BUFFER, GL_WRITE_ONLY)) + 1);
    gl::UnmapBuffer(GL_ELEMENT_ARRAY_BUFFER);
  }
  SECTION("in a large buffer that was filled for another use") {
    std::vector<GLushort> large(1 << 20);
    std::ranges::copy(indices, large.begin() + 1);
    gl::BindBuffer(GL_ELEMENT_ARRAY_BUFFER, bind_buffer(GL_COPY_READ_BUFFER, large));
  }
  gl::DrawElements(GL_POINTS, 3, GL_UNSIGNED_SHORT, offset(2));
  CHECK(drawn() == Vertices{5, 9, 700});
}

TEST_CASE_METHOD(Points, "indices that the GL has written draw from client arrays only within a given range") {
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLushort>(3));
  gl::TexImage1D(GL_TEXTURE_1D, 0, GL_R16, 3, 0, GL_RED, GL_UNSIGNED_SHORT,
                 std::array<GLushort, 3>{5, 700, 9}.data());
  gl::BindBuffer(GL_PIXEL_PACK_BUFFER, integer(GL_ELEMENT_ARRAY_BUFFER_BINDING));
  gl::GetTexImage(GL_TEXTURE_1D, 0, GL_RED, GL_UNSIGNED_SHORT, nullptr);
  gl::BindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  gl::DrawElements(GL_POINTS, 3, GL_UNSIGNED_SHORT, nullptr);
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  CHECK(drawn().empty());
  gl::DrawRangeElements(GL_POINTS, 5, 700, 3, GL_UNSIGNED_SHORT, nullptr);
  CHECK(drawn() == Vertices{5, 9, 700});
}

TEST_CASE_METHOD(Points, "a restart index that is set while a list is compiled holds at once") {
  gl::EnableClientState(GL_PRIMITIVE_RESTART_NV);
  gl::NewList(1, GL_COMPILE);
  gl::PrimitiveRestartIndexNV(0x12345678);
  gl::DrawElements(GL_POINTS, 3, GL_UNSIGNED_INT, std::array<GLuint, 3>{0, 0x12345678, 9}.data());
  gl::EndList();
  gl::CallList(1);
  CHECK(drawn() == Vertices{0, 9});
}
