// What the program has said its pointers mean: the pixel store, the buffer bindings and the vertex arrays. A
// call counts unless GL is certain to refuse it.
#pragma once

#include <glrelay/glrelay.h>
#include <unordered_map>
#include <vector>

#include "proto/sizes/value_counts.h"
#include "proto/wire/state_snapshot.h"

namespace glrelay::client {

class GivenPointers {
 public:
  enum AttribKind { kFloats, kNormalized, kIntegers, kDoubles };
  // Stands for the texture coordinates of the client active texture.
  static constexpr uint32_t kActiveTexCoord = UINT32_MAX;

  struct Object {
    proto::VertexArrays arrays;
    proto::ElementArray element_array;
    GLuint element_buffer = 0;
  };

  explicit GivenPointers(const ContextOptions& options);
  GivenPointers(const GivenPointers&) = delete;
  GivenPointers& operator=(const GivenPointers&) = delete;

  static uint32_t attrib(GLuint index) { return proto::kAttrib0 + std::min<GLuint>(index, proto::kSlotCount); }
  static uint32_t tex_coord(GLuint unit) {
    return unit < proto::kAttrib0 - proto::kTexCoord0 ? proto::kTexCoord0 + unit : uint32_t{proto::kSlotCount};
  }

  const proto::PixelStore& pack() const { return state_.pack; }
  const proto::PixelStore& unpack() const { return state_.unpack; }
  const Object& bound() const { return *bound_; }
  GLuint bound_buffer(GLenum target) const;
  // The same, but what the server has reported if an indexed binding may have failed and left that.
  GLuint confirm_buffer(GLenum target, GLuint reported);
  const proto::RestartState& restart() const { return state_.restart; }
  uint32_t element_base() const { return state_.base; }
  // Whether a draw reads no other memory through this array than through the program's own.
  bool has_array(uint32_t slot, const proto::VertexArray& reported) const;
  bool has_address(uint64_t address) const;

  void set_pixel_store(GLenum pname, double value);
  void bind_buffer(GLenum target, GLuint buffer, bool is_indexed);
  void delete_buffer(GLuint buffer);
  void push(GLbitfield mask);
  void pop();
  void reset(GLbitfield mask);

  // `vaobj` is proto::kNone for the bound object.
  void add_objects(GLsizei count, const GLuint* names);
  void delete_objects(GLsizei count, const GLuint* names);
  void bind_object(GLuint name);
  void set_element_buffer(int64_t vaobj, GLuint buffer) { object(vaobj).element_buffer = buffer; }
  void choose_texture(GLenum unit);
  void point(uint32_t slot, GLint size, GLenum type, GLsizei stride, const void* pointer,
             AttribKind kind = kFloats);
  void interleave(GLenum format, GLsizei stride, const void* pointer);
  // The array is no longer in the program's memory.
  void move_to_buffer(int64_t vaobj, uint32_t slot, std::optional<uint64_t> offset = std::nullopt);
  void move_all_to_buffers(int64_t vaobj, GLuint first, GLsizei count);
  void move_to_object_buffer(GLenum array, GLenum type, GLuint buffer, uint64_t offset);
  void point_elements(GLenum type, const void* pointer);
  void enable(int64_t vaobj, uint32_t slot, bool enabled);
  // For any token that glEnable, glEnableClientState or glEnableVertexArrayEXT may take.
  void enable_named(int64_t vaobj, GLenum name, bool enabled);
  void set_divisor(int64_t vaobj, GLuint index, GLuint divisor);
  void set_restart_index(GLuint index);
  void set_element_base(GLuint base);

 private:
  struct State {
    proto::PixelStore pack;
    proto::PixelStore unpack;
    std::array<GLuint, proto::kBufferTargets.size() + 1> buffers{};
    GLuint object = 0;
    uint32_t texture = 0;
    proto::RestartState restart;
    uint32_t base = 0;
  };

  struct Saved {
    GLbitfield mask;
    State state;
    Object object;
  };

  Object& object(int64_t vaobj);
  proto::VertexArray& array(int64_t vaobj, uint32_t slot);
  GLuint& binding(GLenum target);

  const Api api_;
  const bool is_es1_;
  State state_;
  // The last few buffers that indexed bindings have replaced.
  std::array<std::array<GLuint, 4>, proto::kBufferTargets.size() + 1> replaced_{};
  std::unordered_map<GLuint, Object> objects_;
  Object* bound_ = &objects_[0];
  std::vector<Saved> stack_;
  // For calls that name what does not exist.
  Object nothing_;
};

}  // namespace glrelay::client
