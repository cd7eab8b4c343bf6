// Asks the driver about textures, whichever way a command has named them. None of this may run while a display
// list is being compiled.
#pragma once

#include <span>

#include "proto/steps.h"
#include "proto/wire/parameters.h"
#include "render_core/context/context.h"

namespace glrelay::render {

struct TextureTarget {
  GLenum target;
  GLenum binding;
  bool has_layers;
  // The types of the samplers that read it.
  std::array<GLenum, 4> samplers;
};

// The first kFixedTargets are those that glEnable takes.
std::span<const TextureTarget> texture_targets();
inline constexpr size_t kFixedTargets = 5;
// A face counts as its cube map. Null for anything else that holds no images.
const TextureTarget* find_target(GLenum target);
// Empty for a target that is no face.
std::optional<int32_t> face_of(GLenum target);

struct Texture {
  // Zero if it is not known.
  GLenum target;
  // The driver's.
  GLuint name;
};

class ActiveUnit {
 public:
  explicit ActiveUnit(GLenum unit) : before_(Context::integer(GL_ACTIVE_TEXTURE)) { gl.ActiveTexture(unit); }
  ActiveUnit(const ActiveUnit&) = delete;
  ActiveUnit& operator=(const ActiveUnit&) = delete;
  ~ActiveUnit() { gl.ActiveTexture(before_); }

 private:
  GLenum before_;
};

// The one that the parameters `texture`, `target` and `texunit` name. Empty if they are invalid.
std::optional<Texture> texture_of(Context& context, const proto::Parameters& parameters);
// For a texture that was made without being bound.
GLenum ask_target(Context& context, GLuint name);

// Both are zero if the driver cannot say.
GLint texture_value(Context& context, Texture texture, GLenum pname);
GLint level_value(Context& context, Texture texture, GLint level, GLenum pname);
proto::Area level_area(Context& context, Texture texture, GLint level);

// What a command that reads a texture reads, if that is all of a flat level, and colours.
std::optional<proto::Area> texture_picture(Context& context, const proto::Parameters& parameters);
// The same pixels, with 8 bits for each colour. Null if there are none such.
pixels::SharedPicture read_texture_picture(Context& context, const proto::Parameters& parameters);

struct MipmapChain {
  GLint base;
  GLint last;
  // Every level has its size and format, so making them again would change only pixels.
  bool is_allocated;
};
MipmapChain mipmap_chain(Context& context, Texture texture);

}  // namespace glrelay::render
