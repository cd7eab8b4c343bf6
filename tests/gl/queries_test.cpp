// Queries against the same queries made directly.
#include <algorithm>

#include "relay_fixture.h"
#include "tests/scripts/direct_gl.h"

namespace {

template <class T>
using Getter = void (*glrelay::render::Driver::*)(GLenum, T*);

template <class T>
void compare_every_token(Getter<T> getter) {
  const DirectGl direct(Relay::kSide);
  const glrelay::render::Driver relayed = relayed_functions();
  direct.gl.DrawBuffer(GL_BACK);
  direct.gl.ReadBuffer(GL_BACK);
  direct.gl.MatrixMode(GL_MODELVIEW);
  // The relay's own state, the time, the free memory, and four that crash llvmpipe.
  const std::vector<GLenum> differing = {GL_DOUBLEBUFFER,
                                         GL_NUM_EXTENSIONS,
                                         GL_ARRAY_ELEMENT_BASE_MESAX,
                                         GL_ELEMENT_ARRAY_ATI,
                                         GL_ELEMENT_ARRAY_TYPE_ATI,
                                         GL_TIMESTAMP,
                                         GL_DEVICE_UUID_EXT,
                                         GL_DRIVER_UUID_EXT,
                                         GL_DEVICE_LUID_EXT,
                                         GL_DEVICE_NODE_MASK_EXT,
                                         GL_CONTEXT_RELEASE_BEHAVIOR,
                                         GL_VBO_FREE_MEMORY_ATI,
                                         GL_TEXTURE_FREE_MEMORY_ATI,
                                         GL_RENDERBUFFER_FREE_MEMORY_ATI};
  // A list is given only to a program that knows its length.
  Relay::integer(GL_NUM_COMPRESSED_TEXTURE_FORMATS);
  int valid = 0;
  for (GLenum pname = 0; pname < 0x10000; ++pname) {
    // Mesa 25's llvmpipe leaves most of these unset.
    const bool is_memory_info =
        pname >= GL_GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX && pname <= GL_GPU_MEMORY_INFO_EVICTED_MEMORY_NVX;
    if (std::ranges::count(differing, pname) != 0 || is_memory_info) continue;
    std::array<T, 128> expected{};
    expected.fill(static_cast<T>(-77));
    std::array<T, 128> actual = expected;
    (direct.gl.*getter)(pname, expected.data());
    const GLenum error = direct.gl.GetError();
    if (error != GL_NO_ERROR && pname % 64 != 0) continue;
    valid += error == GL_NO_ERROR ? 1 : 0;
    (relayed.*getter)(pname, actual.data());
    CAPTURE(pname);
    CHECK(gl::GetError() == error);
    CHECK(actual == expected);
  }
  CHECK(valid > 500);
}

}  // namespace

TEST_CASE_METHOD(Relay, "glGet writes the same values, and no more, for every token there is") {
  using glrelay::render::Driver;
  SECTION("as booleans") { compare_every_token(&Driver::GetBooleanv); }
  SECTION("as integers") { compare_every_token(&Driver::GetIntegerv); }
  SECTION("as 64-bit integers") { compare_every_token(&Driver::GetInteger64v); }
  SECTION("as floats") { compare_every_token(&Driver::GetFloatv); }
  SECTION("as doubles") { compare_every_token(&Driver::GetDoublev); }
  CHECK(integer(GL_CONTEXT_RELEASE_BEHAVIOR) == GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH);
}

TEST_CASE_METHOD(Relay, "the device's ids are unknown names to every form of glGet") {
  const GLenum pname =
      GENERATE(GL_DEVICE_UUID_EXT, GL_DRIVER_UUID_EXT, GL_DEVICE_LUID_EXT, GL_DEVICE_NODE_MASK_EXT);
  const auto error_of = [&]<class T>(void (*get)(GLenum, GLuint, T*)) {
    std::array<T, 16> values{};
    get(pname, 0, values.data());
    return gl::GetError();
  };
  const glrelay::render::Driver relayed = relayed_functions();
  CHECK(error_of(relayed.GetBooleani_v) == GL_INVALID_ENUM);
  CHECK(error_of(relayed.GetIntegeri_v) == GL_INVALID_ENUM);
  CHECK(error_of(relayed.GetInteger64i_v) == GL_INVALID_ENUM);
  CHECK(error_of(relayed.GetFloati_v) == GL_INVALID_ENUM);
  CHECK(error_of(relayed.GetDoublei_v) == GL_INVALID_ENUM);
  std::array<GLfixed, 16> fixed{};
  CHECK((relayed.GetFixedv(pname, fixed.data()), gl::GetError()) == GL_INVALID_ENUM);
  CHECK((integer(pname), gl::GetError()) == GL_INVALID_ENUM);
}

TEST_CASE_METHOD(Relay, "a value that looks like the server's fill pattern still arrives") {
  for (const GLuint mask : {0xA5A5A5A5, 0x5A5A5A5AU}) {
    gl::IndexMask(mask);
    CHECK(static_cast<GLuint>(integer(GL_INDEX_WRITEMASK)) == mask);
  }
}

TEST_CASE_METHOD(Relay, "a synchronous debug callback runs inside the call that caused it") {
  int messages = 0;
  gl::DebugMessageCallback(
      [](GLenum, GLenum type, GLuint, GLenum, GLsizei, const GLchar*, const void* count) {
        *static_cast<int*>(const_cast<void*>(count)) += type == GL_DEBUG_TYPE_ERROR ? 1 : 0;
      },
      &messages);
  gl::Enable(GL_DEBUG_OUTPUT);
  gl::Enable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
  gl::LineWidth(-1);
  CHECK(messages == 1);
  gl::DebugMessageCallback(nullptr, nullptr);
}
