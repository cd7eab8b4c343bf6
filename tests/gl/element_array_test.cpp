// ATI_element_array.
#include "relay_fixture.h"

namespace {

struct Elements : Points {
  Elements() {
    gl::ElementPointerATI(GL_UNSIGNED_SHORT, indices.data());
    gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  }

  std::vector<GLushort> indices = {3, 300, 30};
};

template <class T>
void check_type(GLenum type) {
  const GuardedBytes indices(std::vector<T>{9, 200, 4});
  gl::ElementPointerATI(type, indices.data());
  CHECK(Relay::integer(GL_ELEMENT_ARRAY_TYPE_ATI) == static_cast<GLint>(type));
  gl::DrawElementArrayATI(GL_POINTS, 3);
  CHECK(Points::drawn() == Vertices{4, 9, 200});
}

}  // namespace

TEST_CASE_METHOD(Points, "the element array starts disabled, null and of unsigned ints") {
  CHECK(has_extension("GL_ATI_element_array"));
  CHECK(gl::IsEnabled(GL_ELEMENT_ARRAY_ATI) == GL_FALSE);
  CHECK(integer(GL_ELEMENT_ARRAY_TYPE_ATI) == GL_UNSIGNED_INT);
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == nullptr);
}

TEST_CASE_METHOD(Elements, "every query form returns the element array's state") {
  GLboolean boolean = GL_FALSE;
  GLfloat single = 0;
  GLdouble twice = 0;
  gl::GetBooleanv(GL_ELEMENT_ARRAY_TYPE_ATI, &boolean);
  gl::GetFloatv(GL_ELEMENT_ARRAY_TYPE_ATI, &single);
  gl::GetDoublev(GL_ELEMENT_ARRAY_TYPE_ATI, &twice);
  CHECK(boolean == GL_TRUE);
  CHECK(single == GL_UNSIGNED_SHORT);
  CHECK(twice == GL_UNSIGNED_SHORT);
  CHECK(gl::IsEnabled(GL_ELEMENT_ARRAY_ATI) == GL_TRUE);
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == indices.data());
}

TEST_CASE_METHOD(Elements, "element array indices are packed, in any of the three types") {
  if (GENERATE(false, true)) move_to_buffer();
  check_type<GLubyte>(GL_UNSIGNED_BYTE);
  check_type<GLushort>(GL_UNSIGNED_SHORT);
  check_type<GLuint>(GL_UNSIGNED_INT);
}

TEST_CASE_METHOD(Elements, "any other element type is INVALID_ENUM and changes nothing") {
  gl::ElementPointerATI(GENERATE(GL_FLOAT, GL_INT, GL_SHORT, GL_BYTE), nullptr);
  gl::DrawElementArrayATI(GL_POINTS, 1);
  CHECK(drawn(GL_INVALID_ENUM) == Vertices{3});
}

TEST_CASE_METHOD(Elements, "the draw gives the count, and reads the indices when it is made") {
  indices[0] = 7;
  gl::DrawElementArrayATI(GL_POINTS, 2);
  CHECK(drawn() == Vertices{7, 300});
  gl::DrawRangeElementArrayATI(GL_POINTS, 7, 300, 3);
  CHECK(drawn() == Vertices{7, 30, 300});
}

TEST_CASE_METHOD(Elements, "glDrawElements and glDrawRangeElements ignore the element array") {
  const GLubyte own = 99;
  gl::DrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, &own);
  gl::DrawRangeElements(GL_POINTS, 99, 99, 1, GL_UNSIGNED_BYTE, &own);
  CHECK(drawn() == Vertices{99});
}

TEST_CASE_METHOD(Elements, "drawing with the element array disabled is INVALID_OPERATION and updates nothing") {
  const std::vector<GLfloat> colors(size_t{3} * kCount, 0.5F);
  gl::ColorPointer(3, GL_FLOAT, 0, colors.data());
  gl::EnableClientState(GL_COLOR_ARRAY);
  gl::DisableClientState(GL_ELEMENT_ARRAY_ATI);
  gl::DrawElementArrayATI(GL_POINTS, 3);
  CHECK(drawn(GL_INVALID_OPERATION).empty());
  gl::DrawRangeElementArrayATI(GL_POINTS, 0, 300, 3);
  CHECK(drawn(GL_INVALID_OPERATION).empty());
  std::array<GLfloat, 4> color{};
  gl::GetFloatv(GL_CURRENT_COLOR, color.data());
  CHECK(color[0] == 1);
}

TEST_CASE_METHOD(Elements, "element array draws have the errors of glDrawElements and glDrawRangeElements") {
  gl::DrawElementArrayATI(GL_PATCHES + 1, 3);
  CHECK(drawn(GL_INVALID_ENUM).empty());
  gl::DrawElementArrayATI(GL_POINTS, -1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::DrawRangeElementArrayATI(GL_PATCHES + 1, 0, 300, 3);
  CHECK(drawn(GL_INVALID_ENUM).empty());
  gl::DrawRangeElementArrayATI(GL_POINTS, 0, 300, -1);
  CHECK(drawn(GL_INVALID_VALUE).empty());
  gl::DrawRangeElementArrayATI(GL_POINTS, 1, 0, 3);
  CHECK(drawn(GL_INVALID_VALUE).empty());
}

TEST_CASE_METHOD(Elements, "array pointers cannot be set between glBegin and glEnd") {
  const GLuint object = gl::NewObjectBufferATI(16, nullptr, GL_STATIC_ATI);
  const bool by_object = GENERATE(false, true);
  gl::Begin(GL_POINTS);
  by_object ? gl::ArrayObjectATI(GL_ELEMENT_ARRAY_ATI, 1, GL_UNSIGNED_BYTE, 0, object, 0)
            : gl::ElementPointerATI(GL_UNSIGNED_BYTE, nullptr);
  gl::End();
  gl::DrawElementArrayATI(GL_POINTS, 1);
  CHECK(drawn(GL_INVALID_OPERATION) == Vertices{3});
}

TEST_CASE_METHOD(Elements, "a display list takes the indices when it is compiled, and not the pointer call") {
  const GLubyte other = 50;
  const GLuint list = compile([&] {
    gl::DrawElementArrayATI(GL_POINTS, 1);
    gl::ElementPointerATI(GL_UNSIGNED_BYTE, &other);
    gl::DrawRangeElementArrayATI(GL_POINTS, 50, 50, 1);
  });
  CHECK(drawn().empty());
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == &other);
  indices[0] = 8;
  gl::ElementPointerATI(GL_UNSIGNED_SHORT, indices.data());
  gl::CallList(list);
  CHECK(drawn() == Vertices{3, 50});
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == indices.data());
}

TEST_CASE_METHOD(Elements, "the element pointer is an address even while an index buffer is bound") {
  const GLuint buffer = bind_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<GLushort>{77});
  gl::ElementPointerATI(GL_UNSIGNED_SHORT, indices.data());
  gl::DrawElementArrayATI(GL_POINTS, 1);
  gl::DrawElements(GL_POINTS, 1, GL_UNSIGNED_SHORT, nullptr);
  CHECK(drawn() == Vertices{3, 77});
  CHECK(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == static_cast<GLint>(buffer));
}

TEST_CASE_METHOD(Elements, "the element array belongs to the vertex array object") {
  GLuint object = 0;
  gl::GenVertexArrays(1, &object);
  gl::BindVertexArray(object);
  CHECK(gl::IsEnabled(GL_ELEMENT_ARRAY_ATI) == GL_FALSE);
  move_to_buffer();
  gl::EnableClientState(GL_VERTEX_ARRAY);
  gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  gl::ElementPointerATI(GL_UNSIGNED_SHORT, &indices[1]);
  gl::BindVertexArray(0);
  gl::DrawElementArrayATI(GL_POINTS, 1);
  CHECK(drawn() == Vertices{3});
  gl::BindVertexArray(object);
  gl::DrawElementArrayATI(GL_POINTS, 1);
  CHECK(drawn() == Vertices{300});
}

TEST_CASE_METHOD(Elements, "glPushClientAttrib saves the element array") {
  gl::PushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
  gl::ElementPointerATI(GL_UNSIGNED_BYTE, nullptr);
  gl::DisableClientState(GL_ELEMENT_ARRAY_ATI);
  gl::PopClientAttrib();
  gl::DrawElementArrayATI(GL_POINTS, 2);
  CHECK(drawn() == Vertices{3, 300});
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == indices.data());
}

TEST_CASE_METHOD(Points, "indices in an object buffer cross the network once") {
  if (GENERATE(false, true)) move_to_buffer();
  std::vector<GLushort> indices(20001, 6);
  indices[0] = 500;
  const GLuint object = gl::NewObjectBufferATI(40002, indices.data(), GL_STATIC_ATI);
  gl::ArrayObjectATI(GL_ELEMENT_ARRAY_ATI, 1, GL_UNSIGNED_SHORT, 0, object, 2);
  gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  CHECK(bytes_sent_by([] { gl::DrawElementArrayATI(GL_POINTS, 20000); }) < 200);
  CHECK(drawn() == Vertices{6});
  CHECK(pointer(GL_ELEMENT_ARRAY_POINTER_ATI) == nullptr);
  std::array<GLint, 2> place{};
  gl::GetArrayObjectivATI(GL_ELEMENT_ARRAY_ATI, GL_ARRAY_OBJECT_BUFFER_ATI, &place[0]);
  gl::GetArrayObjectivATI(GL_ELEMENT_ARRAY_ATI, GL_ARRAY_OBJECT_OFFSET_ATI, &place[1]);
  CHECK(place == std::array<GLint, 2>{static_cast<GLint>(object), 2});
  gl::FreeObjectBufferATI(object);
  gl::DrawElementArrayATI(GL_POINTS, 1);
  CHECK(drawn(GL_INVALID_OPERATION).empty());
}

TEST_CASE_METHOD(Points, "an element array object needs size 1, stride 0 and an index type") {
  const GLuint object = gl::NewObjectBufferATI(16, nullptr, GL_STATIC_ATI);
  gl::ArrayObjectATI(GL_ELEMENT_ARRAY_ATI, 2, GL_UNSIGNED_BYTE, 0, object, 0);
  CHECK(gl::GetError() == GL_INVALID_VALUE);
  gl::ArrayObjectATI(GL_ELEMENT_ARRAY_ATI, 1, GL_UNSIGNED_BYTE, 1, object, 0);
  CHECK(gl::GetError() == GL_INVALID_VALUE);
  gl::ArrayObjectATI(GL_ELEMENT_ARRAY_ATI, 1, GL_FLOAT, 0, object, 0);
  CHECK(gl::GetError() == GL_INVALID_ENUM);
}

TEST_CASE("core contexts have neither the ATI nor the MESAX extensions") {
  const Relay core({glrelay::Api::kCore, 3, 3});
  for (const char* name : {"GL_ATI_element_array", "GL_ATI_vertex_array_object", "GL_MESAX_array_element_base"})
    CHECK_FALSE(Relay::has_extension(name));
  gl::ElementPointerATI(GL_UNSIGNED_BYTE, nullptr);
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  gl::ArrayElementBaseMESAX(1);
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  CHECK(gl::NewObjectBufferATI(4, nullptr, GL_STATIC_ATI) == 0);
  CHECK(gl::GetError() == GL_INVALID_OPERATION);
  Relay::integer(GL_ARRAY_ELEMENT_BASE_MESAX);
  CHECK(gl::GetError() == GL_INVALID_ENUM);
}
