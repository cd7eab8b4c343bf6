// Vertex arrays. Follows the calls that change vertex arrays, primitive restart and the MESAX base.
#include "client_lib/context/object_names.h"
#include "client_lib/gl/entry_points.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

using proto::kAttrib0;
using proto::VertexArray;

constexpr GLsizei kSureStride = 2048;

bool is_any(GLenum type, std::initializer_list<GLenum> types) { return std::ranges::count(types, type) != 0; }

// The common formats, which every driver accepts. Others may be valid too, but the server has to say.
bool is_surely_valid(const GlContext& context, uint32_t slot, const VertexArray& array) {
  const bool desktop = context.info.api != Api::kGles;
  if (array.size < 1 || array.size > 4 || array.stride > kSureStride || array.is_long != 0) return false;
  const bool real = array.type == GL_FLOAT || (desktop && array.type == GL_DOUBLE);
  const bool whole = array.type >= GL_BYTE && array.type <= (desktop ? GL_UNSIGNED_INT : GL_UNSIGNED_SHORT);
  const bool signed_whole = array.type == GL_SHORT || (desktop && array.type == GL_INT);
  if (slot >= kAttrib0)
    return array.integer != 0 ? whole && context.has_state(GL_VERTEX_ATTRIB_ARRAY_INTEGER) : real || whole;
  if (slot >= proto::kTexCoord0) return (real || signed_whole) && (desktop || array.size >= 2);
  switch (slot) {
    case proto::kPosition: return (real || signed_whole) && array.size >= 2;
    case proto::kNormal: return real || signed_whole || array.type == GL_BYTE;
    case proto::kColor:
      return desktop ? (real || whole) && array.size >= 3
                     : array.size == 4 && is_any(array.type, {GL_FLOAT, GL_UNSIGNED_BYTE});
    case proto::kSecondaryColor: return (real || whole) && array.size == 3;
    default: return real || slot == proto::kEdgeFlag;
  }
}

bool exists(const GlContext& context, uint32_t slot) {
  if (slot >= kAttrib0) return slot - kAttrib0 < context.info.vertex_attribs;
  if (slot >= proto::kTexCoord0) return slot - proto::kTexCoord0 < context.info.texture_coords;
  return context.has_state(proto::array_tokens(slot).stride);
}

uint32_t attrib_slot(GLuint index) { return kAttrib0 + std::min<GLuint>(index, proto::kSlotCount); }

uint32_t texture_slot(GlContext& context) {
  const StateMirror::ContextState* state = context.mirror.change();
  return proto::kTexCoord0 + (state != nullptr ? state->client_active_texture : 0);
}

// Null if the change cannot be followed. A core context has no default object.
VertexArray* array_to_change(GlContext& context, uint32_t slot) {
  VertexArrayObject* object = context.mirror.change_arrays();
  if (object != nullptr && (context.info.api != Api::kCore || context.mirror.vertex_array_name() != 0) &&
      exists(context, slot))
    return &object->arrays[slot];
  context.mirror.forget_arrays(false);
  return nullptr;
}

void set_pointer(GlContext& context, uint32_t slot, VertexArray wanted) {
  StateMirror& mirror = context.mirror;
  const StateMirror::ContextState* state = mirror.change();
  wanted.buffer = state != nullptr ? state->buffers[0] : StateMirror::kUnknownBuffer;
  const bool buffer_unknown = wanted.buffer == StateMirror::kUnknownBuffer;
  const bool is_address = wanted.address != 0 && (wanted.buffer == 0 || buffer_unknown);
  if (is_address && context.info.api != Api::kCore) mirror.uses_client_arrays = true;
  VertexArray* array = array_to_change(context, slot);
  if (array == nullptr) return;
  // Only the default object may have client arrays.
  if (buffer_unknown || (is_address && state->vertex_array != 0) || !is_surely_valid(context, slot, wanted))
    return mirror.forget_arrays(false);
  wanted.enabled = array->enabled;
  wanted.divisor = array->divisor;
  *array = wanted;
}

VertexArray format(GLint size, GLenum type, GLsizei stride, const void* pointer) {
  return {address_of(pointer), 0, static_cast<uint32_t>(size), type, static_cast<uint32_t>(stride)};
}

void set_enabled(GlContext& context, uint32_t slot, bool enabled) {
  if (VertexArray* array = array_to_change(context, slot)) array->enabled = enabled;
}

void set_client_state(GlContext& context, GLenum name, bool enabled) {
  if (name == GL_PRIMITIVE_RESTART_NV) return context.mirror.forget_rules();
  if (name == GL_TEXTURE_COORD_ARRAY) return set_enabled(context, texture_slot(context), enabled);
  if (const std::optional<uint32_t> slot = proto::array_slot({name, 0}); slot && name != 0)
    return set_enabled(context, *slot, enabled);
  VertexArrayObject* object = context.mirror.change_arrays();
  if (object != nullptr && name == GL_ELEMENT_ARRAY_ATI && context.info.api == Api::kCompatibility)
    object->element_array.enabled = enabled;
}

void set_capability(GlContext& context, GLenum cap, bool enabled) {
  StateMirror& mirror = context.mirror;
  if (cap == GL_PRIMITIVE_RESTART || cap == GL_PRIMITIVE_RESTART_FIXED_INDEX) {
    mirror.change();
    VertexRules* rules = mirror.change_rules();
    if (rules != nullptr && context.has_state(cap))
      (cap == GL_PRIMITIVE_RESTART ? rules->restart.enabled : rules->restart.fixed) = enabled;
  } else if (cap == GL_DEBUG_OUTPUT_SYNCHRONOUS) {
    context.stream.set_debug_synchronous(enabled);
  } else if (cap >= GL_VERTEX_ARRAY && proto::array_slot({cap, 0})) {
    // Mesa also takes the arrays' names here.
    mirror.change_rules();
    mirror.forget_arrays(false);
  }
}

}  // namespace

void track::VertexPointer(GlContext& context, GLint size, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kPosition, format(size, type, stride, pointer));
}

void track::NormalPointer(GlContext& context, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kNormal, format(3, type, stride, pointer));
}

void track::ColorPointer(GlContext& context, GLint size, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kColor, format(size, type, stride, pointer));
}

void track::SecondaryColorPointer(GlContext& context, GLint size, GLenum type, GLsizei stride,
                                  const void* pointer) {
  set_pointer(context, proto::kSecondaryColor, format(size, type, stride, pointer));
}

void track::FogCoordPointer(GlContext& context, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kFogCoord, format(1, type, stride, pointer));
}

void track::IndexPointer(GlContext& context, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kColorIndex, format(1, type, stride, pointer));
}

void track::EdgeFlagPointer(GlContext& context, GLsizei stride, const void* pointer) {
  set_pointer(context, proto::kEdgeFlag, format(1, GL_UNSIGNED_BYTE, stride, pointer));
}

void track::TexCoordPointer(GlContext& context, GLint size, GLenum type, GLsizei stride, const void* pointer) {
  set_pointer(context, texture_slot(context), format(size, type, stride, pointer));
}

void track::VertexAttribPointer(GlContext& context, GLuint index, GLint size, GLenum type, GLboolean normalized,
                                GLsizei stride, const void* pointer) {
  VertexArray array = format(size, type, stride, pointer);
  array.normalized = normalized != GL_FALSE;
  set_pointer(context, attrib_slot(index), array);
}

void track::VertexAttribIPointer(GlContext& context, GLuint index, GLint size, GLenum type, GLsizei stride,
                                 const void* pointer) {
  VertexArray array = format(size, type, stride, pointer);
  array.integer = 1;
  set_pointer(context, attrib_slot(index), array);
}

void track::VertexAttribLPointer(GlContext& context, GLuint index, GLint size, GLenum type, GLsizei stride,
                                 const void* pointer) {
  VertexArray array = format(size, type, stride, pointer);
  array.is_long = 1;
  set_pointer(context, attrib_slot(index), array);
}

// EXT_vertex_array's count is a hint that drivers ignore.
void local::VertexPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                             const void* pointer) {
  context.stream.put(proto::Opcode::VertexPointer, size, type, stride, address_of(pointer));
  track::VertexPointer(context, size, type, stride, pointer);
}

void local::NormalPointerEXT(GlContext& context, GLenum type, GLsizei stride, GLsizei /*count*/,
                             const void* pointer) {
  context.stream.put(proto::Opcode::NormalPointer, type, stride, address_of(pointer));
  track::NormalPointer(context, type, stride, pointer);
}

void local::ColorPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                            const void* pointer) {
  context.stream.put(proto::Opcode::ColorPointer, size, type, stride, address_of(pointer));
  track::ColorPointer(context, size, type, stride, pointer);
}

void local::IndexPointerEXT(GlContext& context, GLenum type, GLsizei stride, GLsizei /*count*/,
                            const void* pointer) {
  context.stream.put(proto::Opcode::IndexPointer, type, stride, address_of(pointer));
  track::IndexPointer(context, type, stride, pointer);
}

void local::EdgeFlagPointerEXT(GlContext& context, GLsizei stride, GLsizei /*count*/,
                               const GLboolean* pointer) {
  context.stream.put(proto::Opcode::EdgeFlagPointer, stride, address_of(pointer));
  track::EdgeFlagPointer(context, stride, pointer);
}

void local::TexCoordPointerEXT(GlContext& context, GLint size, GLenum type, GLsizei stride, GLsizei /*count*/,
                               const void* pointer) {
  context.stream.put(proto::Opcode::TexCoordPointer, size, type, stride, address_of(pointer));
  track::TexCoordPointer(context, size, type, stride, pointer);
}

void track::ElementPointerATI(GlContext& context, GLenum type, const void* pointer) {
  if (context.info.api != Api::kCompatibility) return;
  context.mirror.uses_client_arrays = true;
  VertexArrayObject* object = context.mirror.change_arrays();
  if (object != nullptr && proto::index_bytes(type) != 0)
    object->element_array = {address_of(pointer), 0, type, object->element_array.enabled};
}

void track::EnableClientState(GlContext& context, GLenum array) { set_client_state(context, array, true); }
void track::DisableClientState(GlContext& context, GLenum array) { set_client_state(context, array, false); }
void track::EnableVertexAttribArray(GlContext& context, GLuint index) {
  set_enabled(context, attrib_slot(index), true);
}
void track::DisableVertexAttribArray(GlContext& context, GLuint index) {
  set_enabled(context, attrib_slot(index), false);
}
void track::Enable(GlContext& context, GLenum cap) { set_capability(context, cap, true); }
void track::Disable(GlContext& context, GLenum cap) { set_capability(context, cap, false); }

void track::ClientActiveTexture(GlContext& context, GLenum texture) {
  if (texture - GL_TEXTURE0 >= context.info.texture_coords) return context.mirror.forget_everything();
  if (StateMirror::ContextState* state = context.mirror.change())
    state->client_active_texture = texture - GL_TEXTURE0;
}

void track::VertexAttribDivisor(GlContext& context, GLuint index, GLuint divisor) {
  if (context.mirror.list_mode != 0 || !context.has_state(GL_VERTEX_ATTRIB_ARRAY_DIVISOR)) {
    context.mirror.change_rules();
    return context.mirror.forget_arrays(false);
  }
  if (VertexArray* array = array_to_change(context, attrib_slot(index))) array->divisor = divisor;
}

void track::PrimitiveRestartIndex(GlContext& context, GLuint index) {
  context.mirror.change();
  VertexRules* rules = context.mirror.change_rules();
  if (rules != nullptr && context.has_state(GL_PRIMITIVE_RESTART)) rules->restart.index = index;
}

void track::ArrayElementBaseMESAX(GlContext& context, GLuint base) {
  VertexRules* rules = context.mirror.change_rules();
  if (rules != nullptr && base <= INT32_MAX && context.info.api == Api::kCompatibility) rules->base = base;
}

void hook::forget_arrays(GlContext& context) { context.mirror.forget_arrays(false); }
void hook::forget_named_arrays(GlContext& context) { context.mirror.forget_arrays(true); }

void hook::forget_pointers(GlContext& context) {
  context.mirror.uses_client_arrays = context.info.api != Api::kCore;
  context.mirror.forget_arrays(false);
}

void track::GenVertexArrays(GlContext& context, GLsizei n, GLuint* arrays) {
  for (const GLuint name : listed_names(context, n, arrays)) {
    if (name != 0 && context.has_state(GL_VERTEX_ARRAY_BINDING)) context.mirror.add_vertex_array(name);
  }
}

void track::CreateVertexArrays(GlContext& context, GLsizei n, GLuint* arrays) {
  GenVertexArrays(context, n, arrays);
}

void track::DeleteVertexArrays(GlContext& context, GLsizei n, const GLuint* arrays) {
  context.mirror.change();
  ++context.group->deletions;
  for (const GLuint name : listed_names(context, n, arrays)) context.mirror.delete_vertex_array(name);
}

void track::BindVertexArray(GlContext& context, GLuint array) { context.mirror.bind_vertex_array(array); }

// It fails for an object or a buffer that has been named but never bound, which only its rule can tell.
void track::VertexArrayElementBuffer(GlContext& context, GLuint vaobj, GLuint buffer) {
  context.mirror.set_element_buffer(vaobj, buffer, context.is_sure());
}

}  // namespace glrelay::client
