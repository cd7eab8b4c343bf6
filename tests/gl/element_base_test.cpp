// MESAX_array_element_base.
#include "relay_fixture.h"

namespace {

const std::vector<GLubyte> kByteIndices = {1, 3};

void draw_element(GLint index) {
  gl::Begin(GL_POINTS);
  gl::ArrayElement(index);
  gl::End();
}

}  // namespace

TEST_CASE_METHOD(Points, "the element base starts at 0, and all four query forms return it") {
  CHECK(has_extension("GL_MESAX_array_element_base"));
  for (const GLint base : {0, 12}) {
    if (base != 0) gl::ArrayElementBaseMESAX(base);
    GLboolean boolean = 7;
    GLfloat single = -1;
    GLdouble twice = -1;
    gl::GetBooleanv(0x6EB0, &boolean);
    gl::GetFloatv(0x6EB0, &single);
    gl::GetDoublev(0x6EB0, &twice);
    CHECK(integer(0x6EB0) == base);
    CHECK(boolean == (base != 0));
    CHECK(single == static_cast<GLfloat>(base));
    CHECK(twice == base);
  }
}

TEST_CASE_METHOD(Points, "the element base shifts every kind of draw") {
  if (GENERATE(false, true)) move_to_buffer();
  gl::ArrayElementBaseMESAX(500);
  const void* indices = kByteIndices.data();
  const GLsizei two = 2;
  const GLint one = 1;
  const GLenum mode = GL_POINTS;
  const auto draws = [](const Vertices& expected) { return drawn() == expected; };
  CHECK((draw_element(4), draws({504})));
  CHECK((gl::DrawArrays(mode, 1, 2), draws({501, 502})));
  CHECK((gl::DrawArraysInstanced(mode, 1, 2, 2), draws({501, 502})));
  CHECK((gl::MultiDrawArrays(mode, &one, &two, 1), draws({501, 502})));
  CHECK((gl::MultiModeDrawArraysIBM(&mode, &one, &two, 1, 0), draws({501, 502})));
  CHECK((gl::DrawElements(mode, 2, GL_UNSIGNED_BYTE, indices), draws({501, 503})));
  CHECK((gl::DrawRangeElements(mode, 1, 3, 2, GL_UNSIGNED_BYTE, indices), draws({501, 503})));
  CHECK((gl::DrawElementsInstanced(mode, 2, GL_UNSIGNED_BYTE, indices, 2), draws({501, 503})));
  CHECK((gl::MultiDrawElements(mode, &two, GL_UNSIGNED_BYTE, &indices, 1), draws({501, 503})));
  CHECK((gl::MultiModeDrawElementsIBM(&mode, &two, GL_UNSIGNED_BYTE, &indices, 1, 0), draws({501, 503})));
  CHECK((gl::DrawElementsBaseVertex(mode, 2, GL_UNSIGNED_BYTE, indices, -100), draws({401, 403})));
  gl::ElementPointerATI(GL_UNSIGNED_BYTE, indices);
  gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  CHECK((gl::DrawElementArrayATI(mode, 2), draws({501, 503})));
}

TEST_CASE_METHOD(Points, "the element base shifts indirect draws, and leaves their buffer as it is") {
  const bool vertices_in_buffer = GENERATE(false, true);
  if (vertices_in_buffer) move_to_buffer();
  gl::ArrayElementBaseMESAX(500);
  bind_buffer(GL_ELEMENT_ARRAY_BUFFER, kByteIndices);
  const std::vector<GLuint> parameters = {1, 1, 1, 0, 0, 0, 2, 1, 0, 0, 0, 0};
  const bool in_buffer = GENERATE(false, true);
  const GLuint buffer = in_buffer ? bind_buffer(GL_DRAW_INDIRECT_BUFFER, parameters) : 0;
  CAPTURE(vertices_in_buffer, in_buffer);
  const void* source = in_buffer ? nullptr : parameters.data();
  for (int repeat = 0; repeat < 2; ++repeat) {
    gl::DrawArraysIndirect(GL_POINTS, source);
    CHECK(drawn() == Vertices{501});
    gl::MultiDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_BYTE, source, 2, 24);
    CHECK(drawn() == Vertices{501, 503});
  }
  CHECK(integer(GL_DRAW_INDIRECT_BUFFER_BINDING) == static_cast<GLint>(buffer));
}

TEST_CASE_METHOD(Points, "an indirect offset that is no multiple of 4 is INVALID_VALUE with any base") {
  if (GENERATE(false, true)) move_to_buffer();
  gl::ArrayElementBaseMESAX(GENERATE(0, 500));
  bind_buffer(GL_DRAW_INDIRECT_BUFFER, std::vector<GLushort>{0, 1, 0, 1, 0, 0, 0, 0, 0, 0});
  gl::DrawArraysIndirect(GL_POINTS, offset(2));
  CHECK(gl::GetError() == GL_INVALID_VALUE);
  CHECK(drawn().empty());
}

TEST_CASE_METHOD(Points, "one element base serves every array") {
  const GuardedBytes colors(std::vector<uint32_t>{0xFF112233});
  gl::ColorPointer(4, GL_UNSIGNED_BYTE, 0, colors.skipping(uint64_t{4} * 41));
  gl::EnableClientState(GL_COLOR_ARRAY);
  gl::ArrayElementBaseMESAX(40);
  draw_element(1);
  CHECK(pixels()[41] == 0xFF112233);
}

TEST_CASE_METHOD(Points, "a base with the top bit set is INVALID_VALUE and changes nothing") {
  gl::ArrayElementBaseMESAX(5);
  const auto set = [] { gl::ArrayElementBaseMESAX(0x80000000); };
  GENERATE(false, true) ? set() : gl::CallList(compile(set));
  gl::DrawArrays(GL_POINTS, 0, 1);
  CHECK(drawn(GL_INVALID_VALUE) == Vertices{5});
}

TEST_CASE_METHOD(Points, "a negative element is INVALID_VALUE even if the sum is not negative") {
  gl::ArrayElementBaseMESAX(5);
  draw_element(-1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
}

TEST_CASE_METHOD(Points, "an element outside its array is an error, not a crash") {
  const bool in_buffer = GENERATE(false, true);
  if (in_buffer) move_to_buffer();
  gl::ArrayElementBaseMESAX(in_buffer ? 1 : INT32_MAX);
  const auto draw = [&] { draw_element(GENERATE(1023, 100000000)); };
  GENERATE(false, true) ? draw() : gl::CallList(compile(draw));
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "the element base is added in 32 bits, whatever the index type") {
  start_at(1000000);
  gl::ArrayElementBaseMESAX(1000000);
  gl::DrawElements(GL_POINTS, 2, GL_UNSIGNED_BYTE, kByteIndices.data());
  CHECK(drawn() == Vertices{1, 3});
}

TEST_CASE_METHOD(Points, "glArrayElement compares the raw index with the restart index") {
  if (GENERATE(false, true)) move_to_buffer();
  gl::Enable(GL_PRIMITIVE_RESTART);
  gl::PrimitiveRestartIndex(10);
  gl::ArrayElementBaseMESAX(10);
  draw_element(0);
  draw_element(10);
  CHECK(drawn() == Vertices{10});
  CHECK(gl::IsEnabled(GL_PRIMITIVE_RESTART) == GL_TRUE);
}

TEST_CASE_METHOD(Points, "the element base is compiled into lists, and takes effect when they run") {
  const GLuint inner = compile([] { gl::ArrayElementBaseMESAX(60); });
  const GLubyte zero = 0;
  const GLuint outer = compile([&] {
    gl::ListBase(inner);
    gl::CallLists(1, GL_UNSIGNED_BYTE, &zero);
  });
  CHECK(integer(GL_ARRAY_ELEMENT_BASE_MESAX) == 0);
  gl::CallList(outer);
  gl::DrawArrays(GL_POINTS, 1, 1);
  CHECK(drawn() == Vertices{61});
  compile([] { gl::ArrayElementBaseMESAX(70); }, GL_COMPILE_AND_EXECUTE);
  gl::DeleteLists(inner, 1);
  gl::CallList(outer);
  gl::DrawArrays(GL_POINTS, 1, 1);
  CHECK(drawn() == Vertices{71});
}

TEST_CASE_METHOD(Points, "a draw compiled into a list uses the base in force while compiling") {
  gl::ArrayElementBaseMESAX(20);
  const GLuint list = compile([] {
    gl::ArrayElementBaseMESAX(90);
    gl::DrawArrays(GL_POINTS, 1, 1);
    draw_element(2);
  });
  gl::ArrayElementBaseMESAX(300);
  gl::CallList(list);
  CHECK(drawn() == Vertices{21, 22});
  CHECK(integer(GL_ARRAY_ELEMENT_BASE_MESAX) == 90);
}

TEST_CASE_METHOD(Points, "the element base is the context's, and glPushClientAttrib saves it") {
  gl::ArrayElementBaseMESAX(8);
  GLuint object = 0;
  gl::GenVertexArrays(1, &object);
  gl::BindVertexArray(object);
  CHECK(integer(GL_ARRAY_ELEMENT_BASE_MESAX) == 8);
  gl::BindVertexArray(0);
  const GLbitfield mask = GENERATE(GL_CLIENT_VERTEX_ARRAY_BIT, GL_CLIENT_PIXEL_STORE_BIT);
  gl::PushClientAttrib(mask);
  gl::ArrayElementBaseMESAX(9);
  gl::PopClientAttrib();
  gl::DrawArrays(GL_POINTS, 0, 1);
  CHECK(drawn() == Vertices{mask == GL_CLIENT_VERTEX_ARRAY_BIT ? 8 : 9});
}
