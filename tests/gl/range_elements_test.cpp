// EXT_draw_range_elements.
#include <numeric>

#include "relay_fixture.h"

namespace {

const std::vector<GLuint> kIntIndices = {20, 1023, 400};

}  // namespace

TEST_CASE_METHOD(Points, "a range draw under either name draws what glDrawElements does") {
  CHECK(has_extension("GL_EXT_draw_range_elements"));
  const auto draw = reinterpret_cast<PFNGLDRAWRANGEELEMENTSPROC>(
      glrelay::proc_address(GENERATE("glDrawRangeElementsEXT", "glDrawRangeElements")));
  draw(GL_POINTS, 20, 1023, 3, GL_UNSIGNED_INT, kIntIndices.data());
  CHECK(drawn() == Vertices{20, 400, 1023});
}

TEST_CASE_METHOD(Points, "a wrong range changes neither the picture nor the bytes sent") {
  if (GENERATE(false, true)) move_to_buffer();
  const auto [start, end] =
      GENERATE(table<GLuint, GLuint>({{0, 0}, {400, 401}, {0, 0xFFFFFFFF}, {5000, 9000}}));
  CHECK(bytes_sent_by([start = start, end = end] {
          gl::DrawRangeElements(GL_POINTS, start, end, 3, GL_UNSIGNED_INT, kIntIndices.data());
        }) < 250);
  CHECK(drawn() == Vertices{20, 400, 1023});
}

TEST_CASE_METHOD(Points, "an end below the start is INVALID_VALUE") {
  gl::DrawRangeElementsEXT(GL_POINTS, 21, 20, 3, GL_UNSIGNED_INT, kIntIndices.data());
  CHECK(drawn(GL_INVALID_VALUE).empty());
}

TEST_CASE_METHOD(Points, "a range draw's other errors are those of glDrawElements") {
  gl::DrawRangeElementsEXT(GL_PATCHES + 1, 0, 1023, 3, GL_UNSIGNED_INT, kIntIndices.data());
  CHECK(drawn(GL_INVALID_ENUM).empty());
  gl::DrawRangeElementsEXT(GL_POINTS, 0, 1023, -1, GL_UNSIGNED_INT, kIntIndices.data());
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::DrawRangeElementsEXT(GL_POINTS, 0, 1023, 3, GL_INT, kIntIndices.data());
  CHECK(drawn(GL_INVALID_ENUM).empty());
}

TEST_CASE_METHOD(Points, "the recommended maxima can be queried, and larger draws work") {
  const GLint count =
      std::max(integer(GL_MAX_ELEMENTS_VERTICES_EXT), integer(GL_MAX_ELEMENTS_INDICES_EXT)) + 50000;
  REQUIRE(integer(GL_MAX_ELEMENTS_VERTICES_EXT) > 0);
  REQUIRE(integer(GL_MAX_ELEMENTS_INDICES_EXT) > 0);
  std::vector<GLfloat> many(size_t{2} * count, 5);
  std::copy_n(&positions[2 * size_t{77}], 2, many.end() - 2);
  std::vector<GLuint> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  gl::VertexPointer(2, GL_FLOAT, 0, many.data());
  gl::DrawRangeElementsEXT(GL_POINTS, 0, count - 1, count, GL_UNSIGNED_INT, indices.data());
  CHECK(drawn() == Vertices{77});
}
