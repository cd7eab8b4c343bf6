// The kinds of GL object that the client names. Each kind has names of its own.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "proto/gl_types.h"

namespace glrelay::proto {

// Shaders are among the programs. Contexts that share objects share the kinds before kFramebuffer.
enum class ObjectKind : uint8_t {
  kAssemblyProgram,
  kProgram,
  kTexture,
  kBuffer,
  kRenderbuffer,
  kSampler,
  kFramebuffer,
  kVertexArray,
  kQuery,
  kTransformFeedback,
  kPipeline,
  kList
};
inline constexpr size_t kObjectKinds = static_cast<size_t>(ObjectKind::kList) + 1;

// By one NameObjects or NameLists command.
inline constexpr uint32_t kMaxNamedAtOnce = 8192;

// Generated. What kind of name a query of this pname returns, if it returns one.
std::optional<ObjectKind> kind_of_result(GLenum pname);

// For the identifier of an object label, and the target of an image copy.
constexpr ObjectKind kind_of_object(GLenum token) {
  switch (token) {
    case GL_BUFFER:
    case GL_BUFFER_OBJECT_EXT: return ObjectKind::kBuffer;
    case GL_SHADER:
    case GL_SHADER_OBJECT_EXT:
    case GL_PROGRAM:
    case GL_PROGRAM_OBJECT_EXT: return ObjectKind::kProgram;
    case GL_VERTEX_ARRAY:
    case GL_VERTEX_ARRAY_OBJECT_EXT: return ObjectKind::kVertexArray;
    case GL_QUERY:
    case GL_QUERY_OBJECT_EXT: return ObjectKind::kQuery;
    case GL_PROGRAM_PIPELINE:
    case GL_PROGRAM_PIPELINE_OBJECT_EXT: return ObjectKind::kPipeline;
    case GL_TRANSFORM_FEEDBACK: return ObjectKind::kTransformFeedback;
    case GL_SAMPLER: return ObjectKind::kSampler;
    case GL_RENDERBUFFER: return ObjectKind::kRenderbuffer;
    case GL_FRAMEBUFFER: return ObjectKind::kFramebuffer;
    case GL_DISPLAY_LIST: return ObjectKind::kList;
    default: return ObjectKind::kTexture;
  }
}

// What a linked program numbers, in the order of ListLocations and NameLocations.
enum class LocationKind : uint8_t { kAttribute, kUniform, kUniformBlock, kStorageBlock };
inline constexpr std::array kLocationKinds = {LocationKind::kAttribute, LocationKind::kUniform,
                                              LocationKind::kUniformBlock, LocationKind::kStorageBlock};

}  // namespace glrelay::proto
