// What a context offers, as the driver says when the context is new.
#pragma once

#include <string>
#include <unordered_set>
#include <vector>

#include "proto/gl_types.h"
#include "render_core/backends/backend.h"

namespace glrelay::render {

// OpenGL ES's name for GL_PACK_INVERT_MESA.
inline constexpr GLenum kPackReverseRowOrder = 0x93A4;

struct ContextDescription {
  Api api = Api::kCompatibility;
  std::string vendor;
  std::string renderer;
  std::string version;
  std::vector<std::string> extensions;
  // The glGet names that exist here, of those that render_core or a client depends on.
  std::unordered_set<GLenum> known_state;
  uint32_t vertex_attribs = 0;
  uint32_t texture_coords = 0;
  bool has_named_framebuffers = false;
  uint32_t quirks = 0;
  std::vector<std::pair<GLenum, GLint>> constants;

  bool has(Quirk quirk) const { return (quirks & quirk) != 0; }
};

// Asks the current context, and leaves no error or debug message behind.
ContextDescription describe_current_context(const ContextRequest& request);

}  // namespace glrelay::render
