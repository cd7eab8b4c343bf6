// The reply to GetMirroredState: all the GL state that a client needs to interpret the program's pointers.
#pragma once

#include "proto/sizes/pixel_layout.h"
#include "proto/vertices/vertex_arrays.h"

namespace glrelay::proto {

struct BufferTarget {
  GLenum target;
  GLenum binding;
};

inline constexpr std::array<BufferTarget, 15> kBufferTargets = {{
    {GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING},
    {GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING},
    {GL_PIXEL_PACK_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING},
    {GL_PIXEL_UNPACK_BUFFER, GL_PIXEL_UNPACK_BUFFER_BINDING},
    {GL_DRAW_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER_BINDING},
    {GL_QUERY_BUFFER, GL_QUERY_BUFFER_BINDING},
    {GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER_BINDING},
    {GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER_BINDING},
    {GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING},
    {GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING},
    {GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER_BINDING},
    {GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING},
    {GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING},
    {GL_DISPATCH_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER_BINDING},
    {GL_PARAMETER_BUFFER, GL_PARAMETER_BUFFER_BINDING},
}};

// An index into kBufferTargets, or its size for what is no buffer target.
constexpr size_t buffer_target_index(GLenum target) {
  size_t index = 0;
  while (index < kBufferTargets.size() && kBufferTargets[index].target != target) ++index;
  return index;
}

// It travels as it is in memory, so its layout is frozen.
struct StateSnapshot {
  VertexArrays arrays;
  ElementArray element_array;
  PixelStore pack;
  PixelStore unpack;
  std::array<uint32_t, kBufferTargets.size()> buffers{};
  uint32_t vertex_array_object = 0;
  uint32_t client_active_texture = 0;  // Counted from 0.
  RestartState restart;
  uint32_t element_base = 0;
  uint32_t list_mode = 0;
};
static_assert(sizeof(VertexArray) == 32 && sizeof(StateSnapshot) == 1728);

}  // namespace glrelay::proto
