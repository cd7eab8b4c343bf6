// ATI_vertex_array_object.
#include "relay_fixture.h"

namespace {

struct Objects : Points {
  static GLint array_value(GLenum array, GLenum pname) {
    GLint whole = -1;
    GLfloat real = -1;
    gl::GetArrayObjectivATI(array, pname, &whole);
    gl::GetArrayObjectfvATI(array, pname, &real);
    CHECK(static_cast<GLfloat>(whole) == real);
    return whole;
  }

  GLint object_value(GLenum pname) const {
    GLint whole = -1;
    GLfloat real = -1;
    gl::GetObjectBufferivATI(object, pname, &whole);
    gl::GetObjectBufferfvATI(object, pname, &real);
    CHECK(static_cast<GLfloat>(whole) == real);
    return whole;
  }

  static constexpr GLsizei kBytes = 8 * kCount;
  GLuint object = gl::NewObjectBufferATI(kBytes, positions.data(), GL_DYNAMIC_ATI);
};

}  // namespace

TEST_CASE_METHOD(Objects, "an object buffer has its own name, size and usage until it is freed") {
  CHECK(has_extension("GL_ATI_vertex_array_object"));
  const GLuint empty = gl::NewObjectBufferATI(4, nullptr, GL_STATIC_ATI);
  CHECK((object > 0 && empty > 0 && empty != object));
  CHECK(object_value(GL_OBJECT_BUFFER_SIZE_ATI) == kBytes);
  CHECK(object_value(GL_OBJECT_BUFFER_USAGE_ATI) == GL_DYNAMIC_ATI);
  CHECK(gl::IsObjectBufferATI(object) == GL_TRUE);
  gl::FreeObjectBufferATI(object);
  CHECK(gl::IsObjectBufferATI(object) == GL_FALSE);
  CHECK(gl::IsObjectBufferATI(0) == GL_FALSE);
  CHECK(gl::GetError() == GL_NO_ERROR);
}

TEST_CASE_METHOD(Objects, "an array in an object buffer works in every draw, and its pointer is null") {
  gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 16, object, 80);
  const GLubyte index = 2;
  gl::DrawArrays(GL_POINTS, 1, 1);
  gl::DrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, &index);
  gl::Begin(GL_POINTS);
  gl::ArrayElement(3);
  gl::End();
  CHECK(drawn() == Vertices{12, 14, 16});
  CHECK(pointer(GL_VERTEX_ARRAY_POINTER) == nullptr);
  CHECK(integer(GL_VERTEX_ARRAY_BUFFER_BINDING) == 0);
  CHECK(array_value(GL_VERTEX_ARRAY, GL_ARRAY_OBJECT_BUFFER_ATI) == static_cast<GLint>(object));
  CHECK(array_value(GL_VERTEX_ARRAY, GL_ARRAY_OBJECT_OFFSET_ATI) == 80);
  start_at(0);
  CHECK(array_value(GL_VERTEX_ARRAY, GL_ARRAY_OBJECT_BUFFER_ATI) == 0);
  CHECK(array_value(GL_VERTEX_ARRAY, GL_ARRAY_OBJECT_OFFSET_ATI) == 0);
}

TEST_CASE_METHOD(Objects, "array objects mix with client arrays") {
  gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, 0);
  const GuardedBytes colors(std::vector<uint32_t>{0xFF112233, 0xFF445566});
  gl::ColorPointer(4, GL_UNSIGNED_BYTE, 0, colors.skipping(400));
  gl::EnableClientState(GL_COLOR_ARRAY);
  gl::DrawArrays(GL_POINTS, 100, 1);
  gl::Begin(GL_POINTS);
  gl::ArrayElement(101);
  gl::End();
  CHECK(pixels()[100] == 0xFF112233);
  CHECK(pixels()[101] == 0xFF445566);
}

TEST_CASE_METHOD(Objects, "an update changes its bytes, and preserves the rest") {
  gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, 0);
  gl::UpdateObjectBufferATI(object, 8, 8, &positions[2 * size_t{600}], GL_PRESERVE_ATI);
  gl::DrawArrays(GL_POINTS, 0, 3);
  CHECK(drawn() == Vertices{0, 2, 600});
  gl::UpdateObjectBufferATI(object, 0, 8, &positions[2 * size_t{700}], GL_DISCARD_ATI);
  gl::DrawArrays(GL_POINTS, 0, 1);
  CHECK(drawn() == Vertices{700});
}

TEST_CASE_METHOD(Objects, "object buffer commands run at once, even inside a display list") {
  const GLuint list = compile([&] {
    gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, 40);
    gl::DrawArrays(GL_POINTS, 0, 1);
    gl::FreeObjectBufferATI(object);
    CHECK(gl::IsObjectBufferATI(object) == GL_FALSE);
  });
  gl::CallList(list);
  CHECK(drawn() == Vertices{5});
}

TEST_CASE_METHOD(Objects, "object buffers are apart from buffer objects, and shared like textures") {
  CHECK(gl::IsBuffer(object) == GL_FALSE);
  gl::BindBuffer(GL_ARRAY_BUFFER, object);
  gl::BufferData(GL_ARRAY_BUFFER, 4, nullptr, GL_STATIC_DRAW);
  connection->create_context({.share = context})->make_current(surface);
  gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, 0);
  gl::EnableClientState(GL_VERTEX_ARRAY);
  gl::DrawArrays(GL_POINTS, 1000, 1);
  CHECK(drawn() == Vertices{1000});
  connection->create_context({})->make_current(surface);
  CHECK(gl::IsObjectBufferATI(object) == GL_FALSE);
}

TEST_CASE_METHOD(Objects, "object buffer commands give the errors that the extension lists") {
  GLint value = 0;
  const auto gives = [](GLenum error) { return gl::GetError() == error; };
  CHECK((gl::NewObjectBufferATI(4, nullptr, GL_STATIC_DRAW) == 0 && gives(GL_INVALID_ENUM)));
  CHECK((gl::UpdateObjectBufferATI(999, 0, 4, &value, GL_PRESERVE_ATI), gives(GL_INVALID_VALUE)));
  CHECK((gl::UpdateObjectBufferATI(object, kBytes - 3, 4, &value, GL_PRESERVE_ATI), gives(GL_INVALID_VALUE)));
  CHECK((gl::UpdateObjectBufferATI(object, 0, 4, &value, GL_STATIC_ATI), gives(GL_INVALID_ENUM)));
  CHECK((gl::GetObjectBufferivATI(999, GL_OBJECT_BUFFER_SIZE_ATI, &value), gives(GL_INVALID_VALUE)));
  CHECK((gl::GetObjectBufferivATI(object, GL_BUFFER_MAPPED, &value), gives(GL_INVALID_ENUM)));
  CHECK((gl::FreeObjectBufferATI(999), gives(GL_INVALID_VALUE)));
  CHECK((gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, 999, 0), gives(GL_INVALID_VALUE)));
  CHECK((gl::ArrayObjectATI(GL_TEXTURE_2D, 2, GL_FLOAT, 0, object, 0), gives(GL_INVALID_ENUM)));
  CHECK((gl::ArrayObjectATI(GL_VERTEX_ARRAY, 1, GL_FLOAT, 0, object, 0), gives(GL_INVALID_VALUE)));
  CHECK((gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_UNSIGNED_BYTE, 0, object, 0), gives(GL_INVALID_VALUE)));
  CHECK((gl::ArrayObjectATI(GL_NORMAL_ARRAY, 2, GL_FLOAT, 0, object, 0), gives(GL_INVALID_VALUE)));
  CHECK((gl::ArrayObjectATI(GL_VERTEX_ARRAY, 2, GL_FLOAT, 0, object, kBytes + 1), gives(GL_INVALID_VALUE)));
  CHECK((gl::GetArrayObjectivATI(GL_TEXTURE_2D, GL_ARRAY_OBJECT_BUFFER_ATI, &value), gives(GL_INVALID_ENUM)));
  CHECK((gl::GetArrayObjectivATI(GL_VERTEX_ARRAY, GL_BUFFER_MAPPED, &value), gives(GL_INVALID_ENUM)));
  CHECK(value == 0);
}
