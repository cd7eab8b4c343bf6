// The part of Pointers that follows the calls on vertex arrays and their objects.
#include "client_lib/memory/pointers/array_formats.h"
#include "client_lib/memory/pointers/pointers.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

using proto::kNone;
using proto::VertexArray;

constexpr GLuint kSomeBuffer = UINT32_MAX;

// The floats of each of glInterleavedArrays's formats, from GL_V2F on. A colour of 1 is four bytes.
constexpr std::array<uint32_t, 4> kInterleavedSlots = {Pointers::kActiveTexCoord, proto::kColor, proto::kNormal,
                                                       proto::kPosition};
constexpr std::array<GLint, 4> kInterleaved[] = {
    {0, 0, 0, 2}, {0, 0, 0, 3}, {0, 1, 0, 2}, {0, 1, 0, 3}, {0, 3, 0, 3}, {0, 0, 3, 3}, {0, 4, 3, 3},
    {2, 0, 0, 3}, {4, 0, 0, 4}, {2, 1, 0, 3}, {2, 3, 0, 3}, {2, 0, 3, 3}, {2, 4, 3, 3}, {4, 4, 3, 4}};

std::span<const GLuint> listed(GLsizei count, const GLuint* names) {
  return {names, count > 0 && names != nullptr ? static_cast<size_t>(count) : 0};
}

bool has_slot(const ContextInfo& info, uint32_t slot) {
  if (slot >= proto::kAttrib0) return slot - proto::kAttrib0 < info.vertex_attribs;
  if (slot >= proto::kTexCoord0) return slot - proto::kTexCoord0 < info.texture_coords;
  return info.has_state(proto::array_tokens(slot).stride);
}

}  // namespace

VertexObject& Pointers::named(int64_t vaobj) {
  if (vaobj == kNone) return *bound_;
  const auto found = objects_.find(vaobj);
  return found != objects_.end() ? found->second : nothing_;
}

VertexArray& Pointers::array(int64_t vaobj, uint32_t slot) {
  VertexObject& object = named(vaobj);
  if (slot == kActiveTexCoord) {
    object.is_unsure = object.is_unsure || !values_[kTexture].is_certain();
    slot = tex_coord(texture_unit());
  }
  // A core context has no default object.
  if (vaobj != kNone || !values_[kObject].is_certain() || !has_slot(info_, slot) ||
      (info_.api == Api::kCore && values_[kObject].value() == 0))
    object.is_unsure = true;
  if (slot >= proto::kSlotCount) return nothing_.arrays[0];
  object.touch(slot);
  return object.arrays[slot];
}

proto::ElementArray& Pointers::element_array(int64_t vaobj) {
  VertexObject& object = named(vaobj);
  if (vaobj != kNone || !values_[kObject].is_certain() || info_.api != Api::kCompatibility)
    object.is_unsure = true;
  object.touch(VertexObject::kElements);
  return object.element_array;
}

void Pointers::add_objects(GLsizei count, const GLuint* names) {
  for (const GLuint name : listed(count, names)) objects_.try_emplace(name);
}

void Pointers::delete_objects(GLsizei count, const GLuint* names) {
  ++deletions_;
  for (const GLuint name : listed(count, names)) {
    if (name == 0) continue;
    if (name == values_[kObject].value()) bind_object(0);
    objects_.erase(name);
  }
}

void Pointers::bind_object(GLuint name) {
  const auto found = objects_.find(name);
  // After a dispute, nobody knows which object the last calls have changed.
  const bool was_disputed = values_[kObject].is_disputed();
  if (found != objects_.end()) values_[kObject].set(name, true), bound_ = &found->second;
  if (found == objects_.end() || was_disputed || !info_.has_state(GL_VERTEX_ARRAY_BINDING)) doubt_state();
}

void Pointers::choose_texture(GLenum unit) {
  unit -= GL_TEXTURE0;
  if (tex_coord(unit) == proto::kSlotCount) return values_[kTexture].doubt();
  values_[kTexture].set(unit, unit < info_.texture_coords);
}

void Pointers::point(uint32_t slot, GLint size, GLenum type, GLsizei stride, const void* pointer,
                     AttribKind kind) {
  const Followed& buffer = binding(GL_ARRAY_BUFFER);
  VertexArray wanted{.address = address_of(pointer),
                     .buffer = buffer.value(),
                     .size = static_cast<uint32_t>(size),
                     .type = type,
                     .stride = static_cast<uint32_t>(stride),
                     .normalized = kind == kNormalized,
                     .integer = kind == kIntegers,
                     .is_long = kind == kDoubles};
  const bool is_address = pointer != nullptr && (buffer.value() == 0 || !buffer.is_certain());
  if (is_address && info_.api != Api::kCore) uses_client_arrays = true;
  VertexArray& own = array(kNone, slot);
  if (slot == kActiveTexCoord) slot = proto::kTexCoord0;
  // Only the default object is sure to take client arrays.
  if (!buffer.is_certain() || (is_address && values_[kObject].value() != 0) ||
      !is_surely_valid(info_, slot, wanted))
    doubt_arrays(kNone);
  if (!may_be_valid(api_, slot, wanted)) return doubt_arrays(kNone);
  wanted.divisor = own.divisor;
  wanted.enabled = own.enabled;
  own = wanted;
}

void Pointers::interleave(GLenum format, GLsizei stride, const void* pointer) {
  // Drivers differ in which other arrays this disables.
  doubt_arrays(kNone);
  if (format - GL_V2F >= std::size(kInterleaved) || stride < 0) return;
  const std::array<GLint, 4>& floats = kInterleaved[format - GL_V2F];
  if (stride == 0) stride = 4 * (floats[0] + floats[1] + floats[2] + floats[3]);
  auto address = reinterpret_cast<uintptr_t>(pointer);
  for (size_t i = 0; i < floats.size(); address += 4 * floats[i++]) {
    enable(kNone, kInterleavedSlots[i], floats[i] != 0);
    point(kInterleavedSlots[i], floats[i] == 1 ? 4 : floats[i], floats[i] == 1 ? GL_UNSIGNED_BYTE : GL_FLOAT,
          stride, reinterpret_cast<const void*>(address));
  }
  for (const uint32_t slot : {proto::kEdgeFlag, proto::kColorIndex}) enable(kNone, slot, false);
}

void Pointers::move_to_buffer(int64_t vaobj, uint32_t slot, std::optional<uint64_t> offset) {
  VertexArray& own = array(vaobj, slot);
  own.buffer = kSomeBuffer;
  own.address = offset.value_or(own.address);
  doubt_arrays(vaobj);
}

void Pointers::move_all_to_buffers(int64_t vaobj, GLuint first, GLsizei count) {
  for (GLsizei i = 0; i < count && i < GLsizei{proto::kSlotCount}; ++i)
    move_to_buffer(vaobj, attrib(first + i));
}

void Pointers::move_to_object_buffer(GLenum array, GLenum type, GLuint buffer, uint64_t offset) {
  doubt_arrays(kNone);
  if (array == GL_ELEMENT_ARRAY_ATI && proto::index_bytes(type) != 0)
    bound_->element_array = {offset, buffer, type, bound_->element_array.enabled};
  if (const auto slot = proto::array_slot({array, 0}); slot && array != 0)
    move_to_buffer(kNone, *slot == proto::kTexCoord0 ? kActiveTexCoord : *slot, offset);
}

void Pointers::point_elements(GLenum type, const void* pointer) {
  if (info_.api == Api::kCompatibility) uses_client_arrays = true;
  proto::ElementArray& own = element_array(kNone);
  if (proto::index_bytes(type) != 0) own = {address_of(pointer), 0, type, own.enabled};
}

void Pointers::enable_named(int64_t vaobj, GLenum name, bool enabled) {
  if (name == GL_PRIMITIVE_RESTART_NV) {
    enable_restart(name, enabled);
  } else if (name == GL_ELEMENT_ARRAY_ATI) {
    element_array(vaobj).enabled = enabled;
  } else if (vaobj != kNone && name - GL_TEXTURE0 < 32) {
    enable(vaobj, tex_coord(name - GL_TEXTURE0), enabled);
  } else if (const auto slot = proto::array_slot({name, 0}); slot && name != 0) {
    enable(vaobj, *slot == proto::kTexCoord0 ? kActiveTexCoord : *slot, enabled);
  }
}

void Pointers::set_divisor(int64_t vaobj, GLuint index, GLuint divisor) {
  array(vaobj, attrib(index)).divisor = divisor;
  if (!info_.has_state(GL_VERTEX_ATTRIB_ARRAY_DIVISOR)) doubt_arrays(vaobj);
}

}  // namespace glrelay::client
