#include "client_lib/given/pointers.h"

#include <algorithm>
#include <cmath>

namespace glrelay::client {
namespace {

using proto::kNone;
using proto::VertexArray;

constexpr size_t kClientStackDepth = 16;
constexpr GLuint kSomeBuffer = UINT32_MAX;

// A bit for each of GL_BYTE to GL_FIXED, and one for the packed types.
constexpr uint32_t bit(GLenum type) {
  if (type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV) return 1 << 16;
  if (type == GL_UNSIGNED_INT_10F_11F_11F_REV) return 1 << 17;
  if (type == GL_UNSIGNED_INT64_ARB) return 1 << 18;
  if (type == GL_HALF_FLOAT_OES) type = GL_HALF_FLOAT;
  return type >= GL_BYTE && type <= GL_FIXED ? 1 << (type - GL_BYTE) : 0;
}

constexpr uint32_t kWhole = 63;
constexpr uint32_t kPacked = bit(GL_INT_2_10_10_10_REV);
constexpr uint32_t kReal = bit(GL_HALF_FLOAT) | bit(GL_FLOAT) | bit(GL_DOUBLE);
constexpr uint32_t kCoordinates = bit(GL_SHORT) | bit(GL_INT) | kReal | kPacked;
constexpr uint32_t kEsCoordinates = bit(GL_BYTE) | bit(GL_SHORT) | bit(GL_FLOAT) | bit(GL_FIXED);

struct Formats {
  uint32_t smallest;
  uint32_t types;
  bool takes_bgra = false;
};

Formats formats_of(uint32_t slot, GivenPointers::AttribKind kind, bool is_es) {
  if (kind == GivenPointers::kIntegers) return {1, kWhole};
  if (kind == GivenPointers::kDoubles) return {1, bit(GL_DOUBLE) | bit(GL_UNSIGNED_INT64_ARB)};
  if (slot >= proto::kAttrib0) {
    const uint32_t all = kWhole | kReal | kPacked | bit(GL_FIXED) | bit(GL_UNSIGNED_INT_10F_11F_11F_REV);
    return {1, is_es ? all & ~bit(GL_DOUBLE) : all, !is_es && kind == GivenPointers::kNormalized};
  }
  if (is_es && slot == proto::kColor) return {4, bit(GL_UNSIGNED_BYTE) | bit(GL_FLOAT) | bit(GL_FIXED)};
  if (is_es) return {slot == proto::kPointSize ? 1U : 2U, kEsCoordinates};
  switch (slot) {
    case proto::kPosition: return {2, kCoordinates};
    case proto::kNormal: return {3, kCoordinates | bit(GL_BYTE)};
    case proto::kColor:
    case proto::kSecondaryColor: return {3, kWhole | kReal | kPacked, true};
    case proto::kFogCoord: return {1, kReal};
    case proto::kColorIndex:
      return {1, bit(GL_UNSIGNED_BYTE) | bit(GL_SHORT) | bit(GL_INT) | bit(GL_FLOAT) | bit(GL_DOUBLE)};
    case proto::kEdgeFlag: return {1, bit(GL_UNSIGNED_BYTE)};
    default: return {1, kCoordinates};
  }
}

bool is_valid(const Formats& formats, uint32_t slot, uint32_t size, GLenum type) {
  if ((formats.types & bit(type)) == 0) return false;
  if (size == GL_BGRA) return formats.takes_bgra && (type == GL_UNSIGNED_BYTE || bit(type) == kPacked);
  if (bit(type) == kPacked) return size == 4 || slot == proto::kNormal;
  return type == GL_UNSIGNED_INT_10F_11F_11F_REV ? size == 3 : size >= formats.smallest && size <= 4;
}

// The floats of each of glInterleavedArrays's formats, from GL_V2F on. A colour of 1 is four bytes.
constexpr std::array<uint32_t, 4> kInterleavedSlots = {GivenPointers::kActiveTexCoord, proto::kColor,
                                                       proto::kNormal, proto::kPosition};
constexpr std::array<GLint, 4> kInterleaved[] = {
    {0, 0, 0, 2}, {0, 0, 0, 3}, {0, 1, 0, 2}, {0, 1, 0, 3}, {0, 3, 0, 3}, {0, 0, 3, 3}, {0, 4, 3, 3},
    {2, 0, 0, 3}, {4, 0, 0, 4}, {2, 1, 0, 3}, {2, 3, 0, 3}, {2, 0, 3, 3}, {2, 4, 3, 3}, {4, 4, 3, 4}};

std::span<const GLuint> listed(GLsizei count, const GLuint* names) {
  return {names, count > 0 && names != nullptr ? static_cast<size_t>(count) : 0};
}

}  // namespace

GivenPointers::GivenPointers(const ContextOptions& options)
    : api_(options.api), is_es1_(options.api == Api::kGles && options.major == 1) {}

GivenPointers::Object& GivenPointers::object(int64_t vaobj) {
  if (vaobj == kNone) return *bound_;
  const auto found = objects_.find(vaobj);
  return found != objects_.end() ? found->second : nothing_;
}

VertexArray& GivenPointers::array(int64_t vaobj, uint32_t slot) {
  if (slot == kActiveTexCoord) slot = tex_coord(state_.texture);
  return slot < proto::kSlotCount ? object(vaobj).arrays[slot] : nothing_.arrays[0];
}

GLuint& GivenPointers::binding(GLenum target) {
  return target == GL_ELEMENT_ARRAY_BUFFER ? bound_->element_buffer
                                           : state_.buffers[proto::buffer_target_index(target)];
}

GLuint GivenPointers::bound_buffer(GLenum target) const {
  return const_cast<GivenPointers*>(this)->binding(target);
}

GLuint GivenPointers::confirm_buffer(GLenum target, GLuint reported) {
  const auto& replaced = replaced_[proto::buffer_target_index(target)];
  if (reported != 0 && std::ranges::count(replaced, reported) != 0) binding(target) = reported;
  return binding(target);
}

bool GivenPointers::has_array(uint32_t slot, const VertexArray& reported) const {
  const VertexArray& own = bound_->arrays[slot];
  return own.in_client_memory() && own.address == reported.address && own.divisor == reported.divisor &&
         own.element_bytes() == reported.element_bytes() && own.step() == reported.step();
}

bool GivenPointers::has_address(uint64_t address) const {
  const auto has = [&](const Object& each) {
    return each.element_array.address == address ||
           std::ranges::count(each.arrays, address, &VertexArray::address) != 0;
  };
  return has(*bound_) || std::ranges::any_of(objects_, [&](const auto& entry) { return has(entry.second); });
}

void GivenPointers::set_pixel_store(GLenum pname, double value) {
  using proto::PixelStore;
  value = std::round(value);
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    if (pname != field.pack && pname != field.unpack) continue;
    const bool is_desktops =
        &field >= &proto::kPixelStoreFields[6] || pname == GL_PACK_IMAGE_HEIGHT || pname == GL_PACK_SKIP_IMAGES;
    const bool is_valid =
        field.member == &PixelStore::alignment
            ? value == 1 || value == 2 || value == 4 || value == 8
            : value >= 0 && value <= INT32_MAX && !is_es1_ && !(is_desktops && api_ == Api::kGles);
    PixelStore& store = pname == field.pack ? state_.pack : state_.unpack;
    if (is_valid) store.*field.member = static_cast<int32_t>(value);
  }
}

void GivenPointers::bind_buffer(GLenum target, GLuint buffer, bool is_indexed) {
  const size_t index = proto::buffer_target_index(target);
  if (index == proto::kBufferTargets.size() || (is_es1_ && index > 1)) return;
  auto& replaced = replaced_[index];
  if (!is_indexed) replaced = {};
  if (is_indexed && binding(target) != buffer)
    replaced = {binding(target), replaced[0], replaced[1], replaced[2]};
  binding(target) = buffer;
}

void GivenPointers::delete_buffer(GLuint buffer) {
  std::ranges::replace(state_.buffers, buffer, 0U);
  if (bound_->element_buffer == buffer) bound_->element_buffer = 0;
}

void GivenPointers::push(GLbitfield mask) {
  if (api_ == Api::kCompatibility && stack_.size() < kClientStackDepth)
    stack_.push_back({mask, state_, *bound_});
}

void GivenPointers::pop() {
  if (stack_.empty()) return;
  const Saved& saved = stack_.back();
  const auto restore = [&](GLenum target) {
    binding(target) = saved.state.buffers[proto::buffer_target_index(target)];
  };
  if ((saved.mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    state_.pack = saved.state.pack;
    state_.unpack = saved.state.unpack;
    restore(GL_PIXEL_PACK_BUFFER);
    restore(GL_PIXEL_UNPACK_BUFFER);
  }
  if ((saved.mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    state_.base = saved.state.base;
    if (objects_.contains(saved.state.object)) {
      bind_object(saved.state.object);
      *bound_ = saved.object;
      restore(GL_ARRAY_BUFFER);
      state_.texture = saved.state.texture;
      state_.restart = saved.state.restart;
    }
  }
  stack_.pop_back();
}

void GivenPointers::reset(GLbitfield mask) {
  if (api_ != Api::kCompatibility) return;
  if ((mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    state_.pack = state_.unpack = {};
    binding(GL_PIXEL_PACK_BUFFER) = binding(GL_PIXEL_UNPACK_BUFFER) = 0;
  }
  if ((mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    for (VertexArray& each : bound_->arrays) each = {.divisor = each.divisor};
    bound_->element_array = {};
    binding(GL_ARRAY_BUFFER) = bound_->element_buffer = state_.texture = state_.base = 0;
    state_.restart = {};
  }
}

void GivenPointers::add_objects(GLsizei count, const GLuint* names) {
  for (const GLuint name : listed(count, names)) objects_.try_emplace(name);
}

void GivenPointers::delete_objects(GLsizei count, const GLuint* names) {
  for (const GLuint name : listed(count, names)) {
    if (name == 0) continue;
    if (name == state_.object) bind_object(0);
    objects_.erase(name);
  }
}

void GivenPointers::bind_object(GLuint name) {
  if (const auto found = objects_.find(name); found != objects_.end())
    state_.object = name, bound_ = &found->second;
}

void GivenPointers::choose_texture(GLenum unit) {
  if (tex_coord(unit - GL_TEXTURE0) != proto::kSlotCount) state_.texture = unit - GL_TEXTURE0;
}

void GivenPointers::point(uint32_t slot, GLint size, GLenum type, GLsizei stride, const void* pointer,
                          AttribKind kind) {
  if (slot == kActiveTexCoord) slot = tex_coord(state_.texture);
  if (stride < 0 || !is_valid(formats_of(slot, kind, api_ == Api::kGles), slot, size, type)) return;
  VertexArray& own = array(kNone, slot);
  own = {reinterpret_cast<uint64_t>(pointer),
         state_.buffers[0],
         static_cast<uint32_t>(size),
         type,
         static_cast<uint32_t>(stride),
         own.divisor,
         own.enabled};
}

void GivenPointers::interleave(GLenum format, GLsizei stride, const void* pointer) {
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

void GivenPointers::move_to_buffer(int64_t vaobj, uint32_t slot, std::optional<uint64_t> offset) {
  VertexArray& own = array(vaobj, slot);
  own.buffer = kSomeBuffer;
  own.address = offset.value_or(own.address);
}

void GivenPointers::move_all_to_buffers(int64_t vaobj, GLuint first, GLsizei count) {
  for (GLsizei i = 0; i < count && i < GLsizei{proto::kSlotCount}; ++i)
    move_to_buffer(vaobj, attrib(first + i));
}

void GivenPointers::move_to_object_buffer(GLenum array, GLenum type, GLuint buffer, uint64_t offset) {
  if (array == GL_ELEMENT_ARRAY_ATI && proto::index_bytes(type) != 0)
    bound_->element_array = {offset, buffer, type, bound_->element_array.enabled};
  if (const auto slot = proto::array_slot({array, 0}); slot && array != 0)
    move_to_buffer(kNone, *slot == proto::kTexCoord0 ? kActiveTexCoord : *slot, offset);
}

void GivenPointers::point_elements(GLenum type, const void* pointer) {
  if (proto::index_bytes(type) != 0)
    bound_->element_array = {reinterpret_cast<uint64_t>(pointer), 0, type, bound_->element_array.enabled};
}

void GivenPointers::enable(int64_t vaobj, uint32_t slot, bool enabled) { array(vaobj, slot).enabled = enabled; }

void GivenPointers::enable_named(int64_t vaobj, GLenum name, bool enabled) {
  if (name == GL_PRIMITIVE_RESTART || name == GL_PRIMITIVE_RESTART_NV) {
    if (api_ != Api::kGles) state_.restart.enabled = enabled;
  } else if (name == GL_PRIMITIVE_RESTART_FIXED_INDEX) {
    state_.restart.fixed = enabled;
  } else if (name == GL_ELEMENT_ARRAY_ATI) {
    object(vaobj).element_array.enabled = enabled;
  } else if (vaobj != kNone && name - GL_TEXTURE0 < 32) {
    enable(vaobj, tex_coord(name - GL_TEXTURE0), enabled);
  } else if (const auto slot = proto::array_slot({name, 0}); slot && name != 0) {
    enable(vaobj, *slot == proto::kTexCoord0 ? kActiveTexCoord : *slot, enabled);
  }
}

void GivenPointers::set_divisor(int64_t vaobj, GLuint index, GLuint divisor) {
  array(vaobj, attrib(index)).divisor = divisor;
}

void GivenPointers::set_restart_index(GLuint index) { state_.restart.index = index; }

void GivenPointers::set_element_base(GLuint base) {
  if (api_ == Api::kCompatibility && base <= INT32_MAX) state_.base = base;
}

}  // namespace glrelay::client
