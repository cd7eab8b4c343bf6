// The GL state that the checking back end keeps: all that decides which memory a command touches.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "proto/vertices/vertex_arrays.h"
#include "render_core/backends/backend.h"

namespace glrelay::fuzz {

struct Buffer {
  std::vector<std::byte> data;
  uint64_t map_offset = 0;
  uint64_t map_length = 0;
  GLbitfield access = 0;
};

struct Array : proto::VertexArray {
  // What the driver steps by, which glBindVertexBuffer can make 0.
  uint32_t binding_stride = 16;
};

struct ArrayObject {
  std::array<Array, proto::kAttrib0 + 16> arrays;
  GLuint element_buffer = 0;
};

struct Shared {
  std::map<GLuint, Buffer> buffers;
  std::map<GLuint, std::vector<std::function<void()>>> lists;
  std::array<GLint, 3> texture_size = {4, 4, 1};
};

struct State : render::NativeContext {
  GLint value(GLenum name) const {
    const auto found = values.find(name);
    return found != values.end() ? found->second : 0;
  }
  ArrayObject& arrays() { return array_objects[value(GL_VERTEX_ARRAY_BINDING)]; }
  // Of a target or of its binding.
  GLuint bound_name(GLenum target);
  Buffer* bound(GLenum target);
  // Returns `condition`.
  bool fails(bool condition, GLenum code = GL_INVALID_OPERATION);
  bool is_in_begin() { return fails(in_begin); }

  render::Api api = render::Api::kCompatibility;
  std::shared_ptr<Shared> shared;
  GLenum error = GL_NO_ERROR;
  bool in_begin = false;
  // By glGet name.
  std::map<GLenum, GLint> values;
  std::map<GLuint, ArrayObject> array_objects;
  std::vector<std::pair<std::map<GLenum, GLint>, ArrayObject>> client_stack;
  std::vector<std::function<void()>> open_list;
  std::map<GLenum, std::pair<void*, GLsizei>> mode_buffers;
  GLDEBUGPROC callback = nullptr;
  const void* callback_data = nullptr;
};

// The current context.
State& state();

using Functions = std::map<std::string, void*>;

// The signature is given, so a lambda that differs from GL's function does not compile.
#define CHECKED_CALL(name, ...) \
  { "gl" #name, reinterpret_cast<void*>(static_cast<decltype(render::Driver::name)>(__VA_ARGS__)) }

// A later one takes the place of an earlier one.
Functions touching_calls();
Functions state_calls();
Functions buffer_calls();
Functions array_calls();
Functions draw_calls();

// For glGet and glIsEnabled: the value, if `name` is state of a fixed-function array.
std::optional<GLint> array_value(GLenum name);
// Runs a command that a display list can hold, now or later or both.
void listable(const std::function<void()>& command);

}  // namespace glrelay::fuzz
