// ARB_draw_elements_base_vertex.
#include "relay_fixture.h"

namespace {

const std::vector<GLushort> kIndices = {0, 2, 5};

}  // namespace

TEST_CASE_METHOD(Points, "all four base-vertex commands add the base, wherever indices and vertices are") {
  CHECK(has_extension("GL_ARB_draw_elements_base_vertex"));
  if (GENERATE(false, true)) move_to_buffer();
  const GuardedBytes guarded(kIndices);
  const void* indices = guarded.data();
  if (GENERATE(false, true)) {
    bind_buffer(GL_ELEMENT_ARRAY_BUFFER, kIndices);
    indices = nullptr;
  }
  gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, indices, 100);
  CHECK(drawn() == Vertices{100, 102, 105});
  gl::DrawRangeElementsBaseVertex(GL_POINTS, 0, 5, 3, GL_UNSIGNED_SHORT, indices, 200);
  CHECK(drawn() == Vertices{200, 202, 205});
  gl::DrawElementsInstancedBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, indices, 2, 1018);
  CHECK(drawn() == Vertices{1018, 1020, 1023});
  const std::array<GLsizei, 2> counts = {3, 2};
  const std::array<const void*, 2> lists = {indices, indices};
  const std::array<GLint, 2> bases = {900, 10};
  gl::MultiDrawElementsBaseVertex(GL_POINTS, counts.data(), GL_UNSIGNED_SHORT, lists.data(), 2, bases.data());
  CHECK(drawn() == Vertices{10, 12, 900, 902, 905});
}

TEST_CASE_METHOD(Points, "the base vertex does not move the offset into the index buffer") {
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLushort>{1, 2, 3, 4, 5, 6});
  gl::DrawElementsBaseVertex(GL_POINTS, 2, GL_UNSIGNED_SHORT, offset(4), 2);
  CHECK(drawn() == Vertices{5, 6});
}

TEST_CASE_METHOD(Points, "the base vertex lasts for one draw") {
  gl::DrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_SHORT, kIndices.data(), 9);
  gl::DrawElements(GL_POINTS, 1, GL_UNSIGNED_SHORT, kIndices.data());
  CHECK(drawn() == Vertices{0, 9});
}

TEST_CASE_METHOD(Points, "restart index is compared before the base is added") {
  if (GENERATE(false, true)) move_to_buffer();
  const std::vector<GLubyte> indices = {245, 255, 3};
  const auto form = GENERATE(GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_NV, GL_PRIMITIVE_RESTART_FIXED_INDEX);
  if (form == GL_PRIMITIVE_RESTART_NV) {
    gl::PrimitiveRestartIndexNV(255);
    gl::EnableClientState(form);
  } else {
    gl::PrimitiveRestartIndex(form == GL_PRIMITIVE_RESTART ? 255 : 3);
    gl::Enable(form);
  }
  gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_BYTE, indices.data(), 10);
  CHECK(drawn() == Vertices{13, 255});
}

TEST_CASE_METHOD(Points, "a sum too large for the index type is not cut down to it") {
  const GLubyte small = 250;
  gl::DrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_BYTE, &small, 50);
  CHECK(drawn() == Vertices{300});
  start_at(70000);
  const GLushort large = 65000;
  gl::DrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_SHORT, &large, 5007);
  CHECK(drawn() == Vertices{7});
}

TEST_CASE_METHOD(Points, "sums wrap at 32 bits") {
  if (GENERATE(false, true)) move_to_buffer();
  const std::vector<GLuint> indices = {0xFFFFFFFE, 4, 0xFFFFFFFF};
  gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_INT, indices.data(), 3);
  CHECK(drawn() == Vertices{1, 2, 7});
  const GLuint high = 0x80000005;
  gl::DrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_INT, &high, INT32_MIN);
  CHECK(drawn() == Vertices{5});
}

TEST_CASE_METHOD(Points, "a negative base vertex is legal") {
  const std::vector<GLushort> indices = {500, 510};
  gl::DrawElementsBaseVertex(GL_POINTS, 2, GL_UNSIGNED_SHORT, indices.data(), -500);
  CHECK(drawn() == Vertices{0, 10});
}

TEST_CASE_METHOD(Points, "a negative sum on a client array is an error, and nothing is read or drawn") {
  const bool indices_in_buffer = GENERATE(false, true);
  if (indices_in_buffer) bind_buffer(GL_ELEMENT_ARRAY_BUFFER, kIndices);
  const auto draw = [&] {
    gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, indices_in_buffer ? nullptr : kIndices.data(),
                               -1);
  };
  draw();
  CHECK(drawn(GL_INVALID_OPERATION).empty());
  gl::CallList(compile(draw));
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "a vertex outside a buffer never crashes the server") {
  move_to_buffer();
  const GLint base = GENERATE(-1, 1022, 100000000, INT32_MAX);
  const auto draw = [&] { gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, kIndices.data(), base); };
  draw();
  CHECK(drawn().size() <= 3);
  gl::CallList(compile(draw));
  CHECK(drawn(GL_INVALID_OPERATION).empty());
  std::vector<GLfloat> feedback(64);
  gl::FeedbackBuffer(64, GL_2D, feedback.data());
  gl::RenderMode(GL_FEEDBACK);
  draw();
  CHECK(gl::RenderMode(GL_RENDER) == 0);
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "indices outside their buffer are an error when the vertices are the client's") {
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, kIndices);
  gl::DrawElementsBaseVertex(GL_POINTS, 4, GL_UNSIGNED_SHORT, nullptr, 5);
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "the range describes indices before the base is added") {
  gl::DrawRangeElementsBaseVertex(GL_POINTS, 0, 5, 3, GL_UNSIGNED_SHORT, kIndices.data(), 700);
  CHECK(drawn() == Vertices{700, 702, 705});
  gl::DrawRangeElementsBaseVertex(GL_POINTS, 700, 705, 3, GL_UNSIGNED_SHORT, kIndices.data(), 700);
  CHECK(drawn() == Vertices{700, 702, 705});
}

TEST_CASE_METHOD(Points, "a multi-draw skips entries whose count is 0") {
  const std::array<GLsizei, 4> counts = {0, 1, 0, 1};
  const std::array<const void*, 4> lists = {nullptr, kIndices.data(), offset(16), kIndices.data()};
  const std::array<GLint, 4> bases = {0, 4, -1000, 8};
  gl::MultiDrawElementsBaseVertex(GL_POINTS, counts.data(), GL_UNSIGNED_SHORT, lists.data(), 4, bases.data());
  CHECK(drawn() == Vertices{4, 8});
}

TEST_CASE_METHOD(Points, "base-vertex commands have the errors of their plain forms") {
  const void* unreadable = offset(16);
  gl::DrawElementsBaseVertex(GL_PATCHES + 1, 3, GL_UNSIGNED_SHORT, unreadable, 1);
  CHECK(drawn(GL_INVALID_ENUM).empty());
  gl::DrawElementsBaseVertex(GL_POINTS, -1, GL_UNSIGNED_SHORT, unreadable, 1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_FLOAT, unreadable, 1);
  CHECK(drawn(GL_INVALID_ENUM).empty());
  gl::DrawRangeElementsBaseVertex(GL_POINTS, 5, 4, 3, GL_UNSIGNED_SHORT, unreadable, 1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::DrawElementsInstancedBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, unreadable, -1, 1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  const GLsizei negative = -1;
  gl::MultiDrawElementsBaseVertex(GL_POINTS, &negative, GL_UNSIGNED_SHORT, &unreadable, 1, &negative);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::MultiDrawElementsBaseVertex(GL_POINTS, nullptr, GL_UNSIGNED_SHORT, nullptr, -1, nullptr);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::Begin(GL_POINTS);
  gl::DrawElementsBaseVertex(GL_POINTS, 3, GL_UNSIGNED_SHORT, kIndices.data(), 1);
  gl::End();
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "shaders see the vertex, the base vertex and the draw's number") {
  // Softpipe lacks it.
  if (!has_extension("GL_ARB_shader_draw_parameters")) return;
  use_program(R"(#version 150 compatibility
      #extension GL_ARB_shader_draw_parameters : require
      void main() { gl_Position = gl_Vertex; gl_FrontColor = vec4(gl_VertexID % 256, gl_BaseVertexARB % 256, gl_DrawIDARB, 255) / 255.0; })",
              "void main() { gl_FragColor = gl_Color; }");
  start_at(25600);
  const std::array<GLsizei, 2> counts = {1, 1};
  const std::array<const void*, 2> lists = {&kIndices[1], &kIndices[2]};
  const std::array<GLint, 2> bases = {25610, 25620};
  gl::MultiDrawElementsBaseVertex(GL_POINTS, counts.data(), GL_UNSIGNED_SHORT, lists.data(), 2, bases.data());
  const std::vector<uint32_t> picture = pixels();
  CHECK(picture[12] == (0xFF000000 | 0 << 16 | 10 << 8 | 12));
  CHECK(picture[25] == (0xFF000000 | 1 << 16 | 20 << 8 | 25));
}

TEST_CASE_METHOD(Points, "arrays with a divisor are not shifted") {
  use_program(
      "#version 330 compatibility\nlayout(location = 1) in float dx; void main() { gl_Position = gl_Vertex + "
      "vec4(dx / 16.0, 0, 0, 0); }",
      "void main() { gl_FragColor = vec4(1); }");
  const GuardedBytes shifts(std::vector<GLfloat>{1, 7});
  gl::VertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, shifts.data());
  gl::EnableVertexAttribArray(1);
  gl::VertexAttribDivisorARB(1, 2);
  gl::ArrayElementBaseMESAX(32);
  gl::DrawElementsInstancedBaseVertex(GL_POINTS, 1, GL_UNSIGNED_SHORT, kIndices.data(), 4, 64);
  CHECK(drawn() == Vertices{97, 103});
  gl::DrawElementsInstancedEXT(GL_POINTS, 1, GL_UNSIGNED_SHORT, kIndices.data(), 2);
  CHECK(drawn() == Vertices{33});
}

TEST_CASE_METHOD(Points,
                 "indices that the GL wrote itself choose the client's vertices, within a given range") {
  const GLuint buffer = bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLubyte>{1, 1, 1, 1});
  gl::DrawElementsBaseVertex(GL_POINTS, 4, GL_UNSIGNED_BYTE, nullptr, 300);
  CHECK(drawn() == Vertices{301});
  gl::ClearColor(10 / 255.0F, 20 / 255.0F, 30 / 255.0F, 1);
  gl::Clear(GL_COLOR_BUFFER_BIT);
  gl::BindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
  gl::ReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  gl::BindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  gl::ClearColor(0, 0, 0, 0);
  gl::Clear(GL_COLOR_BUFFER_BIT);
  gl::DrawRangeElementsBaseVertex(GL_POINTS, 10, 255, 4, GL_UNSIGNED_BYTE, nullptr, 300);
  CHECK(drawn() == Vertices{310, 320, 330, 555});
}
