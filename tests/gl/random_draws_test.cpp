// Random mixes of everything that decides a draw's vertices, against a reference that expands the indices
// itself and draws them directly on Mesa, with the vertex number as an attribute in place of gl_VertexID.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>

#include "relay_fixture.h"
#include "tests/scripts/direct_gl.h"

namespace {

using glrelay::render::Driver;

enum Command {
  kArrays,
  kElements,
  kRange,
  kBaseVertex,
  kRangeBaseVertex,
  kInstanced,
  kMulti,
  kMultiArrays,
  kMultiMode,
  kElementArray,
  kByElement,
  kCommands
};
enum Restart { kOff, kChosen, kFixed };

struct Vertex {
  std::array<GLfloat, 2> position;
  uint32_t color;
};

struct List {
  std::vector<uint32_t> indices;
  GLint base_vertex = 0;
};

struct Case {
  explicit Case(uint32_t seed);
  uint32_t pick(uint32_t choices) { return random() % choices; }
  bool is_indexed() const { return command != kArrays && command != kMultiArrays; }
  bool restarts(uint32_t index) const { return is_indexed() && restart != kOff && index == restart_index; }

  std::mt19937 random;
  Command command;
  GLenum mode;
  uint32_t index_bytes;
  Restart restart;
  uint32_t restart_index;
  uint32_t element_base;
  GLsizei instances;
  GLuint divisor;
  bool in_list;
  // The arrays hold vertices `first` and up, and nothing before them can be read.
  uint32_t first;
  std::vector<Vertex> vertices;
  std::vector<GLfloat> shifts;
  std::vector<List> lists;
};

Case::Case(uint32_t seed) : random(seed) {
  command = static_cast<Command>(pick(kCommands));
  mode = pick(GL_POLYGON + 1);
  index_bytes = command == kByElement ? 4 : 1 << pick(3);
  restart = static_cast<Restart>(pick(command == kByElement ? 2 : 3));
  instances = command == kInstanced ? static_cast<GLsizei>(1 + pick(4)) : 1;
  divisor = pick(3);
  in_list = command != kInstanced && pick(4) == 0;
  const bool has_base_vertex =
      command == kBaseVertex || command == kRangeBaseVertex || command == kInstanced || command == kMulti;
  const uint32_t first_index = pick(index_bytes == 1 ? 100 : 60000);
  element_base = pick(2) * pick(70000);
  first = has_base_vertex ? pick(140000) : first_index + element_base;
  restart_index = restart == kFixed ? UINT32_MAX >> (32 - 8 * index_bytes) : first_index + pick(40);
  // Mesa 22.3 overruns its own heap when it joins strips of one or two vertices in a list, relayed or not.
  const bool is_multi = command == kMulti || command == kMultiArrays || command == kMultiMode;
  if (in_list && mode == GL_TRIANGLE_STRIP && (restart != kOff || is_multi)) mode = GL_TRIANGLE_FAN;
  const auto coordinate = [&] { return static_cast<GLfloat>(pick(64)) / 32 - 0.99F; };
  vertices.resize(120);
  for (Vertex& vertex : vertices) vertex = {{coordinate(), coordinate()}, static_cast<uint32_t>(random())};
  shifts.resize(divisor == 0 ? vertices.size() : (instances - 1) / divisor + 1);
  for (GLfloat& shift : shifts) shift = coordinate() / 4;

  lists.resize(is_multi ? 1 + pick(3) : 1);
  for (List& list : lists) {
    if (has_base_vertex) list.base_vertex = static_cast<GLint>(first + pick(21) - first_index - element_base);
    const uint32_t start = pick(80);
    const uint32_t spread = pick(2) == 0 ? 20 : 100;
    list.indices.resize(pick(20));
    for (uint32_t i = 0; i < list.indices.size(); ++i) {
      list.indices[i] = !is_indexed()                     ? first_index + start + i
                        : restart != kOff && pick(6) == 0 ? restart_index
                                                          : first_index + pick(spread);
    }
  }
}

// Zink converts the others, and restarts in lists, itself. In Mesa 22 that loses primitives, and damages the
// heap if one is incomplete, in the reference too.
void keep_to_vulkans_primitives(Case& test) {
  if (test.mode == GL_LINE_LOOP || (test.mode == GL_LINES && test.restart != kOff)) test.mode = GL_LINE_STRIP;
  if (test.mode >= GL_QUADS || (test.mode == GL_TRIANGLES && test.restart != kOff)) test.mode = GL_TRIANGLE_FAN;
  // It also loses some where it gets several draws that restart at once.
  if (test.restart != kOff) test.lists.resize(1);
  if (test.restart != kOff && test.command == kByElement) test.command = kElements;
}

constexpr const char* kVertexShader = R"(#version 330 compatibility
layout(location = 1) in float shift;
layout(location = 2) in float stated_id;
uniform int id_source;
void main() {
  int id = id_source == 0 ? 0 : id_source == 1 ? gl_VertexID : int(stated_id);
  gl_Position = gl_Vertex + vec4(shift, 0, 0, 0);
  gl_FrontColor = vec4(gl_Color.rg, float(id % 251) / 255.0, float(id / 251 % 256) / 255.0);
})";

GLint use_program(const Driver& gl) {
  const GLuint program = gl.CreateProgram();
  const GLuint shader = gl.CreateShader(GL_VERTEX_SHADER);
  gl.ShaderSource(shader, 1, &kVertexShader, nullptr);
  gl.CompileShader(shader);
  gl.AttachShader(program, shader);
  gl.LinkProgram(program);
  gl.UseProgram(program);
  gl.EnableClientState(GL_VERTEX_ARRAY);
  gl.EnableClientState(GL_COLOR_ARRAY);
  gl.EnableVertexAttribArray(1);
  return gl.GetUniformLocation(program, "id_source");
}

std::vector<uint32_t> picture_of(const Driver& gl, bool in_list, const std::function<void()>& draw) {
  gl.Clear(GL_COLOR_BUFFER_BIT);
  if (in_list) gl.NewList(1, GL_COMPILE);
  draw();
  if (in_list) {
    gl.EndList();
    gl.CallList(1);
  }
  std::vector<uint32_t> pixels(size_t{Relay::kSide} * Relay::kSide);
  gl.ReadPixels(0, 0, Relay::kSide, Relay::kSide, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  CHECK(gl.GetError() == GL_NO_ERROR);
  return pixels;
}

void draw_reference(const Driver& gl, const Case& test) {
  struct Expanded {
    Vertex vertex;
    GLfloat shift;
    GLfloat id;
  };
  std::vector<Expanded> strip;
  const auto flush = [&] {
    if (strip.empty()) return;
    gl.VertexPointer(2, GL_FLOAT, sizeof(Expanded), &strip[0].vertex.position);
    gl.ColorPointer(4, GL_UNSIGNED_BYTE, sizeof(Expanded), &strip[0].vertex.color);
    gl.VertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, sizeof(Expanded), &strip[0].shift);
    gl.VertexAttribPointer(2, 1, GL_FLOAT, GL_FALSE, sizeof(Expanded), &strip[0].id);
    // llvmpipe splits a quad along one diagonal when it has indices, and along the other when it has none.
    std::vector<GLuint> in_order(strip.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    const auto count = static_cast<GLsizei>(strip.size());
    if (test.command == kByElement) {
      gl.Begin(test.mode);
      for (const GLuint vertex : in_order) gl.ArrayElement(static_cast<GLint>(vertex));
      gl.End();
    } else if (test.is_indexed()) {
      gl.DrawElements(test.mode, count, GL_UNSIGNED_INT, in_order.data());
    } else {
      gl.DrawArrays(test.mode, 0, count);
    }
    strip.clear();
  };
  for (GLsizei instance = 0; instance < test.instances; ++instance) {
    for (const List& list : test.lists) {
      for (const uint32_t index : list.indices) {
        if (test.restarts(index)) {
          flush();
          continue;
        }
        const uint32_t id = index + list.base_vertex + test.element_base;
        strip.push_back({test.vertices.at(id - test.first),
                         test.shifts.at(test.divisor == 0 ? id - test.first : instance / test.divisor),
                         static_cast<GLfloat>(id)});
      }
      flush();
    }
  }
}

// Holds a case's arrays, each at random in guarded client memory or in a buffer.
class Arrays {
 public:
  explicit Arrays(Case& test) : test_(test) {
    const auto padding = static_cast<GLsizei>(4 * test.pick(3));
    if (test.pick(2) == 0) {
      const GLsizei stride = padding + static_cast<GLsizei>(sizeof(Vertex));
      const auto* start = static_cast<const std::byte*>(
          place(GL_ARRAY_BUFFER, 1, test.vertices.data(), sizeof(Vertex), sizeof(Vertex), stride));
      gl::VertexPointer(2, GL_FLOAT, stride, start);
      gl::ColorPointer(4, GL_UNSIGNED_BYTE, stride, offset(reinterpret_cast<uintptr_t>(start) + 8));
    } else {
      gl::VertexPointer(2, GL_FLOAT, padding == 0 ? 0 : 8 + padding,
                        place(GL_ARRAY_BUFFER, 1, &test.vertices[0].position, sizeof(Vertex), 8, 8 + padding));
      gl::ColorPointer(4, GL_UNSIGNED_BYTE, 0,
                       place(GL_ARRAY_BUFFER, 2, &test.vertices[0].color, sizeof(Vertex), 4, 4));
    }
    gl::VertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0,
                            store(GL_ARRAY_BUFFER, 3, test.shifts.data(), 4 * test.shifts.size(),
                                  test.divisor == 0 ? 4 * test.first : 0));
    gl::VertexAttribDivisor(1, test.divisor);
  }

  const void* store(GLenum target, GLuint buffer, const void* data, size_t size, size_t skipped) {
    const bool in_buffer = test_.pick(3) == 0 && buffer != 0;
    gl::BindBuffer(target, in_buffer ? buffer : 0);
    if (!in_buffer) return memory_.emplace_back(data, size).skipping(skipped);
    gl::BufferData(target, static_cast<GLsizeiptr>(skipped + size), nullptr, GL_STREAM_DRAW);
    gl::BufferSubData(target, static_cast<GLintptr>(skipped), static_cast<GLsizeiptr>(size), data);
    return nullptr;
  }

 private:
  const void* place(GLenum target, GLuint buffer, const void* items, size_t step, size_t width, size_t stride) {
    std::vector<std::byte> bytes((test_.vertices.size() - 1) * stride + width);
    for (size_t i = 0; i < test_.vertices.size(); ++i)
      std::memcpy(&bytes[i * stride], static_cast<const std::byte*>(items) + i * step, width);
    return store(target, buffer, bytes.data(), bytes.size(), stride * test_.first);
  }

  Case& test_;
  std::vector<GuardedBytes> memory_;
};

void draw_relayed(Case& test, Arrays& arrays) {
  std::vector<uint8_t> bytes;
  std::vector<const void*> lists;
  std::vector<GLsizei> counts;
  std::vector<GLint> bases;
  for (const List& list : test.lists) {
    lists.push_back(offset(bytes.size()));
    counts.push_back(static_cast<GLsizei>(list.indices.size()));
    bases.push_back(test.is_indexed() || list.indices.empty() ? list.base_vertex
                                                              : static_cast<GLint>(list.indices[0]));
    for (const uint32_t index : list.indices) {
      for (uint32_t i = 0; i < test.index_bytes; ++i) bytes.push_back(static_cast<uint8_t>(index >> 8 * i));
    }
  }
  const void* indices = arrays.store(GL_ELEMENT_ARRAY_BUFFER, test.command == kElementArray ? 0 : 4,
                                     bytes.data(), bytes.size(), 0);
  for (const void*& list : lists)
    list = offset(reinterpret_cast<uintptr_t>(indices) + reinterpret_cast<uintptr_t>(list));
  const GLenum mode = test.mode;
  const GLenum type = test.index_bytes == 1   ? GL_UNSIGNED_BYTE
                      : test.index_bytes == 2 ? GL_UNSIGNED_SHORT
                                              : GL_UNSIGNED_INT;
  const auto draws = static_cast<GLsizei>(lists.size());
  const GLuint start = test.pick(70000);
  switch (test.command) {
    case kArrays: return gl::DrawArrays(mode, bases[0], counts[0]);
    case kElements: return gl::DrawElements(mode, counts[0], type, indices);
    case kRange: return gl::DrawRangeElementsEXT(mode, start, start + test.pick(200), counts[0], type, indices);
    case kBaseVertex: return gl::DrawElementsBaseVertex(mode, counts[0], type, indices, bases[0]);
    case kRangeBaseVertex:
      return gl::DrawRangeElementsBaseVertex(mode, start, UINT32_MAX, counts[0], type, indices, bases[0]);
    case kInstanced:
      return gl::DrawElementsInstancedBaseVertex(mode, counts[0], type, indices, test.instances, bases[0]);
    case kMulti:
      return gl::MultiDrawElementsBaseVertex(mode, counts.data(), type, lists.data(), draws, bases.data());
    case kMultiArrays: return gl::MultiDrawArrays(mode, bases.data(), counts.data(), draws);
    case kMultiMode: return gl::MultiModeDrawElementsIBM(&mode, counts.data(), type, lists.data(), draws, 0);
    case kElementArray:
      if (test.pick(2) == 0) {
        gl::ElementPointerATI(type, indices);
      } else {
        gl::ArrayObjectATI(
            GL_ELEMENT_ARRAY_ATI, 1, type, 0,
            gl::NewObjectBufferATI(static_cast<GLsizei>(bytes.size()), bytes.data(), GL_STATIC_ATI), 0);
      }
      return gl::DrawElementArrayATI(mode, counts[0]);
    default:
      gl::Begin(mode);
      for (const uint32_t index : test.lists[0].indices) gl::ArrayElement(static_cast<GLint>(index));
      gl::End();
  }
}

}  // namespace

TEST_CASE_METHOD(Relay, "random draws equal a reference that expands the indices itself") {
  const DirectGl direct(kSide);
  const Driver relayed = relayed_functions();
  const GLint direct_id_source = ::use_program(direct.gl);
  const GLint relayed_id_source = ::use_program(relayed);
  direct.gl.EnableVertexAttribArray(2);
  gl::EnableClientState(GL_ELEMENT_ARRAY_ATI);
  int with_pixels = 0;
  constexpr int kCases = 2000;
  for (uint32_t seed = 0; seed < kCases; ++seed) {
    Case test(seed);
    if (is_on("zink")) keep_to_vulkans_primitives(test);
    CAPTURE(seed, test.command, test.mode, test.index_bytes, test.restart, test.in_list, test.divisor);
    // GL leaves gl_VertexID undefined in display lists and for glArrayElement. Softpipe miscounts it where
    // indices lie close together.
    const bool has_id =
        !test.in_list && test.command != kByElement && !(test.is_indexed() && is_on("softpipe"));
    direct.gl.Uniform1i(direct_id_source, has_id ? 2 : 0);
    gl::Uniform1i(relayed_id_source, has_id ? 1 : 0);
    (test.restart == kChosen ? gl::Enable : gl::Disable)(GL_PRIMITIVE_RESTART);
    (test.restart == kFixed ? gl::Enable : gl::Disable)(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    gl::PrimitiveRestartIndex(test.restart == kChosen ? test.restart_index : 0);
    gl::ArrayElementBaseMESAX(test.element_base);
    Arrays arrays(test);
    const std::vector<uint32_t> expected =
        picture_of(direct.gl, test.in_list, [&] { draw_reference(direct.gl, test); });
    CHECK(std::ranges::equal(picture_of(relayed, test.in_list, [&] { draw_relayed(test, arrays); }), expected));
    with_pixels += std::ranges::count(expected, 0U) != std::ssize(expected) ? 1 : 0;
  }
  CHECK(with_pixels > kCases * 2 / 3);
}
