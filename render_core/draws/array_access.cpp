#include "render_core/draws/array_access.h"

#include "render_core/driver/driver_context.h"

namespace glrelay::render {
namespace {

using proto::kAttrib0;
using proto::kTexCoord0;

// Makes the client active texture that of a texture coordinate slot, for a while.
class ActiveSlot {
 public:
  explicit ActiveSlot(uint32_t slot = 0) { select(slot); }
  ActiveSlot(const ActiveSlot&) = delete;
  ActiveSlot& operator=(const ActiveSlot&) = delete;
  ~ActiveSlot() {
    if (before_ != 0) gl.ClientActiveTexture(before_);
  }

  void select(uint32_t slot) {
    if (slot < kTexCoord0 || slot >= kAttrib0) return;
    if (before_ == 0) before_ = DriverContext::integer(GL_CLIENT_ACTIVE_TEXTURE);
    gl.ClientActiveTexture(GL_TEXTURE0 + slot - kTexCoord0);
  }

 private:
  GLenum before_ = 0;
};

GLuint attrib(uint32_t slot, GLenum pname) {
  GLint value = 0;
  gl.GetVertexAttribiv(slot - kAttrib0, pname, &value);
  return value;
}

bool is_enabled(uint32_t slot) {
  return (slot >= kAttrib0 ? attrib(slot, GL_VERTEX_ATTRIB_ARRAY_ENABLED)
                           : gl.IsEnabled(proto::array_tokens(slot).array)) != 0;
}

GLuint buffer_of(uint32_t slot) {
  return slot >= kAttrib0 ? attrib(slot, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING)
                          : DriverContext::integer(proto::array_tokens(slot).buffer);
}

}  // namespace

SlotMask existing_slots(const DriverContext& context) {
  SlotMask slots = (slot_bit(context.description().texture_coords) - 1) << kTexCoord0 |
                   (slot_bit(context.description().vertex_attribs) - 1) << kAttrib0;
  for (uint32_t slot = 0; slot < kTexCoord0; ++slot) {
    if (context.has_state(proto::array_tokens(slot).stride)) slots |= slot_bit(slot);
  }
  return slots;
}

EnabledArrays read_enabled_arrays(SlotMask existing) {
  EnabledArrays enabled;
  ActiveSlot active;
  for_each_slot(existing, [&](uint32_t slot) {
    active.select(slot);
    if (is_enabled(slot)) (buffer_of(slot) != 0 ? enabled.in_buffers : enabled.unbacked) |= slot_bit(slot);
  });
  return enabled;
}

proto::VertexArray read_array(const DriverContext& context, uint32_t slot) {
  const ActiveSlot active(slot);
  proto::VertexArray array;
  array.enabled = is_enabled(slot);
  array.buffer = buffer_of(slot);
  void* pointer = nullptr;
  if (slot >= kAttrib0) {
    const auto if_known = [&](GLenum pname) { return context.has_state(pname) ? attrib(slot, pname) : 0; };
    array.size = attrib(slot, GL_VERTEX_ATTRIB_ARRAY_SIZE);
    array.type = attrib(slot, GL_VERTEX_ATTRIB_ARRAY_TYPE);
    array.stride = attrib(slot, GL_VERTEX_ATTRIB_ARRAY_STRIDE);
    array.normalized = attrib(slot, GL_VERTEX_ATTRIB_ARRAY_NORMALIZED);
    array.integer = if_known(GL_VERTEX_ATTRIB_ARRAY_INTEGER);
    array.is_long = if_known(GL_VERTEX_ATTRIB_ARRAY_LONG);
    array.divisor = if_known(GL_VERTEX_ATTRIB_ARRAY_DIVISOR);
    gl.GetVertexAttribPointerv(slot - kAttrib0, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
  } else {
    const proto::ArrayTokens& tokens = proto::array_tokens(slot);
    array.size = tokens.size != 0 ? DriverContext::integer(tokens.size) : tokens.fixed_size;
    array.type = tokens.type != 0 ? DriverContext::integer(tokens.type) : GL_UNSIGNED_BYTE;
    array.stride = DriverContext::integer(tokens.stride);
    gl.GetPointerv(tokens.pointer, &pointer);
  }
  array.address = reinterpret_cast<uint64_t>(pointer);
  return array;
}

proto::RestartState read_restart(const DriverContext& context) {
  proto::RestartState restart;
  restart.fixed = context.integer_if_known(GL_PRIMITIVE_RESTART_FIXED_INDEX);
  restart.enabled = context.integer_if_known(GL_PRIMITIVE_RESTART);
  if (context.has_state(GL_PRIMITIVE_RESTART))
    restart.index = DriverContext::integer(GL_PRIMITIVE_RESTART_INDEX);
  if (restart.index == INT32_MAX) {
    // A driver may clamp an unsigned value that is asked for as a GLint.
    GLint64 index = 0;
    gl.GetInteger64v(GL_PRIMITIVE_RESTART_INDEX, &index);
    restart.index = static_cast<uint32_t>(index);
  }
  return restart;
}

void set_array_pointer(uint32_t slot, const proto::VertexArray& array, const void* pointer) {
  const auto size = static_cast<GLint>(array.size);
  const auto stride = static_cast<GLsizei>(array.stride);
  if (slot >= kAttrib0) {
    if (array.is_long != 0) return gl.VertexAttribLPointer(slot - kAttrib0, size, array.type, stride, pointer);
    if (array.integer != 0) return gl.VertexAttribIPointer(slot - kAttrib0, size, array.type, stride, pointer);
    return gl.VertexAttribPointer(slot - kAttrib0, size, array.type, array.normalized, stride, pointer);
  }
  const ActiveSlot active(slot);
  switch (slot) {
    case proto::kPosition: return gl.VertexPointer(size, array.type, stride, pointer);
    case proto::kNormal: return gl.NormalPointer(array.type, stride, pointer);
    case proto::kColor: return gl.ColorPointer(size, array.type, stride, pointer);
    case proto::kSecondaryColor: return gl.SecondaryColorPointer(size, array.type, stride, pointer);
    case proto::kFogCoord: return gl.FogCoordPointer(array.type, stride, pointer);
    case proto::kColorIndex: return gl.IndexPointer(array.type, stride, pointer);
    case proto::kEdgeFlag: return gl.EdgeFlagPointer(stride, pointer);
    case proto::kPointSize: return gl.PointSizePointerOES(array.type, stride, pointer);
    default: return gl.TexCoordPointer(size, array.type, stride, pointer);
  }
}

void set_array_enabled(uint32_t slot, bool enabled) {
  if (slot >= kAttrib0)
    return (enabled ? gl.EnableVertexAttribArray : gl.DisableVertexAttribArray)(slot - kAttrib0);
  const ActiveSlot active(slot);
  (enabled ? gl.EnableClientState : gl.DisableClientState)(proto::array_tokens(slot).array);
}

BufferSpan read_buffer_span(const DriverContext& context, uint32_t slot, const proto::VertexArray& array) {
  if (slot < kAttrib0 || !context.has_state(GL_MAX_VERTEX_ATTRIB_BINDINGS))
    return {0, array.address, 0, array.step()};
  const GLuint binding = attrib(slot, GL_VERTEX_ATTRIB_BINDING);
  GLint64 offset = 0;
  GLint stride = 0;
  gl.GetInteger64i_v(GL_VERTEX_BINDING_OFFSET, binding, &offset);
  gl.GetIntegeri_v(GL_VERTEX_BINDING_STRIDE, binding, &stride);
  return {binding, static_cast<uint64_t>(offset), attrib(slot, GL_VERTEX_ATTRIB_RELATIVE_OFFSET),
          static_cast<GLuint>(stride)};
}

}  // namespace glrelay::render
