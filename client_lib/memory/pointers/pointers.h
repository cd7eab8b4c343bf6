// The GL state that says what the program's pointers mean: the pixel store, the buffer bindings and the vertex
// arrays.
//
// Each value is the program's own word: a call counts unless GL is certain to refuse it. A call that may have
// failed leaves the value unsure, and the server is asked when it is next needed. Its answer can make the value
// certain, or narrow it. If the answer would reach more of the program's memory, the value stays and is
// disputed. What the server has said of the context decides only how certain a value is, never what it is.
#pragma once

#include <atomic>
#include <optional>
#include <unordered_map>
#include <vector>

#include "client_lib/link/command_stream.h"
#include "client_lib/memory/pointers/vertex_object.h"

namespace glrelay::client {

class Pointers {
 public:
  enum AttribKind { kFloats, kNormalized, kIntegers, kDoubles };
  enum Store : size_t { kPack = 0, kUnpack = proto::kPixelStoreFields.size() };
  // Stands for the texture coordinates of the client active texture.
  static constexpr uint32_t kActiveTexCoord = UINT32_MAX;

  // `deletions` goes up whenever a buffer or a vertex array object of the share group is deleted.
  Pointers(const ContextOptions& options, const ContextInfo& info, CommandStream& stream, bool is_trusted,
           std::atomic<uint64_t>& deletions);
  Pointers(const Pointers&) = delete;
  Pointers& operator=(const Pointers&) = delete;

  static uint32_t attrib(GLuint index) { return proto::kAttrib0 + std::min<GLuint>(index, proto::kSlotCount); }
  static uint32_t tex_coord(GLuint unit) {
    return unit < proto::kAttrib0 - proto::kTexCoord0 ? proto::kTexCoord0 + unit : uint32_t{proto::kSlotCount};
  }

  // These ask the server if what they return is unsure.
  const Followed& buffer(GLenum target);
  // A pointer that goes with this target is an offset by either side's word, and so is not followed.
  bool takes_offset(GLenum target) {
    const Followed& bound = buffer(target);
    return bound.value() != 0 || bound.is_disputed();
  }
  proto::PixelStore store(Store which);
  const Followed& object_name() { return settled(values_[kObject]); }
  const VertexObject& object();
  // For restart() and element_base().
  void settle_rules();
  // What glGetIntegerv would return, if that is certain. It asks only for a binding.
  std::optional<GLint> integer(GLenum pname);

  // These never ask. Between glBegin and glEnd the server cannot be asked, so glBegin has done that.
  GLuint last_buffer(GLenum target) const { return const_cast<Pointers*>(this)->binding(target).value(); }
  const VertexObject& last_object() const { return *bound_; }
  uint32_t texture_unit() const { return values_[kTexture].value(); }
  proto::RestartState restart() const {
    return {values_[kRestart].value(), values_[kFixedRestart].value(), values_[kRestartIndex].value()};
  }
  uint32_t element_base() const { return values_[kBase].value(); }
  bool are_rules_disputed() const;
  // The sizes of compressed blocks count only `with_blocks`.
  bool is_disputed(Store which, bool with_blocks) const;
  bool knows_arrays() const {
    return !bound_->is_unsure && bound_->disputed == 0 && values_[kObject].is_certain() &&
           values_[kTexture].is_certain();
  }
  // Some array may be enabled that is in no buffer.
  bool has_unbacked_arrays() const;
  bool has_address(uint64_t address) const;

  // The program's calls. `vaobj` is proto::kNone for the bound object.
  void set_pixel_store(GLenum pname, double value);
  void bind_buffer(GLenum target, GLuint buffer, bool is_indexed, bool is_sure);
  void delete_buffer(GLuint buffer);
  void push(GLbitfield mask);
  void pop();
  void reset(GLbitfield mask);
  void add_objects(GLsizei count, const GLuint* names);
  void delete_objects(GLsizei count, const GLuint* names);
  void bind_object(GLuint name);
  void set_element_buffer(int64_t vaobj, GLuint buffer, bool is_sure) {
    named(vaobj).element_buffer.set(buffer, is_sure);
  }
  void choose_texture(GLenum unit);
  void point(uint32_t slot, GLint size, GLenum type, GLsizei stride, const void* pointer,
             AttribKind kind = kFloats);
  void interleave(GLenum format, GLsizei stride, const void* pointer);
  // The array is no longer in the program's memory.
  void move_to_buffer(int64_t vaobj, uint32_t slot, std::optional<uint64_t> offset = std::nullopt);
  void move_all_to_buffers(int64_t vaobj, GLuint first, GLsizei count);
  void move_to_object_buffer(GLenum array, GLenum type, GLuint buffer, uint64_t offset);
  void point_elements(GLenum type, const void* pointer);
  void enable(int64_t vaobj, uint32_t slot, bool enabled) { array(vaobj, slot).enabled = enabled; }
  // For any token that glEnableClientState or glEnableVertexArrayEXT may take.
  void enable_named(int64_t vaobj, GLenum name, bool enabled);
  void set_divisor(int64_t vaobj, GLuint index, GLuint divisor);
  // For any of the three tokens of primitive restart.
  void enable_restart(GLenum name, bool enabled);
  void set_restart_index(GLuint index, bool is_sure);
  void set_element_base(GLuint base);

  // For calls whose effect only the driver knows.
  void doubt_buffer(GLenum target) { binding(target).doubt(); }
  void doubt_arrays(int64_t vaobj) { named(vaobj).is_unsure = true; }
  // All that a display list can change.
  void doubt_listed();
  // Also what the attribute stack holds.
  void doubt_everything();

  // The program may have given some array an address in its own memory. Until then, draws need no array state.
  bool uses_client_arrays = false;
  // These two take the server's word, and so decide nothing about memory. The first means "may be".
  bool in_begin_end = false;
  GLenum list_mode = 0;

 private:
  // The places in `values_`, after those of the two stores. The buffers have one more, for what is no target.
  enum Place : size_t {
    kBuffers = 2 * kUnpack,
    kObject = kBuffers + proto::kBufferTargets.size() + 1,
    kTexture,
    kRestart,
    kFixedRestart,
    kRestartIndex,
    kBase,
    kPlaces,
  };
  using Values = std::array<Followed, kPlaces>;

  struct Saved {
    GLbitfield mask;
    Values values;
    VertexObject object;
    // Empty if the driver's stack may not line up with this one.
    std::optional<uint64_t> deletions;
  };

  static std::array<uint32_t, kPlaces> values_of(const proto::StateSnapshot& snapshot);
  void ask();
  const Followed& settled(const Followed& value) {
    if (value.is_unsure()) ask();
    return value;
  }
  void doubt_state();
  Followed& binding(GLenum target);
  VertexObject& named(int64_t vaobj);
  // For a change, which is unsure if it may go elsewhere or nowhere.
  proto::VertexArray& array(int64_t vaobj, uint32_t slot);
  proto::ElementArray& element_array(int64_t vaobj);

  // As the program has asked for them.
  const Api api_;
  const bool is_es1_;
  const ContextInfo& info_;
  CommandStream& stream_;
  const bool is_trusted_;
  std::atomic<uint64_t>& deletions_;
  std::array<bool, proto::kBufferTargets.size()> has_target_{};

  Values values_;
  // The last few buffers that indexed bindings have replaced. If such a call has failed, one is still bound.
  std::array<std::array<GLuint, 4>, proto::kBufferTargets.size()> replaced_{};
  std::unordered_map<GLuint, VertexObject> objects_;
  VertexObject* bound_ = &objects_[0];
  std::vector<Saved> stack_;
  // For calls that name what does not exist.
  VertexObject nothing_;
};

}  // namespace glrelay::client
