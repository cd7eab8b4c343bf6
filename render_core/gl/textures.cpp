#include "render_core/gl/textures.h"

#include "proto/sizes/value_counts.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

void store_for_command(Context& context, GLenum pname, GLint value) {
  const auto programs = static_cast<GLint>(context.integer_if_known(pname));
  if (programs == value) return;
  context.programs_pixel_store.emplace_back(pname, programs);
  gl.PixelStorei(pname, value);
}

}  // namespace

proto::ImageSize texture_size(Context& context, TextureLevel image) {
  auto target = static_cast<GLenum>(image.target);
  const GLuint texture = context.names(proto::ObjectKind::kTexture)
                             .to_driver(image.texture != proto::kNone ? static_cast<GLuint>(image.texture) : 0);
  const auto get = [&](GLenum pname) {
    const GLenum face = target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : target;
    GLint value = 0;
    if (image.unit != proto::kNone) {
      gl.GetMultiTexLevelParameterivEXT(static_cast<GLenum>(image.unit), face, image.level, pname, &value);
    } else if (image.texture == proto::kNone) {
      gl.GetTexLevelParameteriv(face, image.level, pname, &value);
    } else if (image.target == proto::kNone) {
      gl.GetTextureLevelParameteriv(texture, image.level, pname, &value);
    } else {
      gl.GetTextureLevelParameterivEXT(texture, face, image.level, pname, &value);
    }
    return value;
  };
  proto::ImageSize size{2, 0, 0, 0};
  if (!context.outside_begin_end()) return size;
  context.quietly([&] {
    if (image.target == proto::kNone) gl.GetTextureParameterIuiv(texture, GL_TEXTURE_TARGET, &target);
    size = {2, get(GL_TEXTURE_WIDTH), get(GL_TEXTURE_HEIGHT),
            target == GL_TEXTURE_CUBE_MAP ? 6 : get(GL_TEXTURE_DEPTH)};
  });
  if (size.depth > 1) size.dimensions = 3;
  return size;
}

proto::PixelStore pixel_store(const Context& context, bool pack) {
  proto::PixelStore store;
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    const GLenum pname = pack ? field.pack : field.unpack;
    if (context.has_state(pname)) gl.GetIntegerv(pname, &(store.*field.member));
  }
  return store;
}

void hook::lift_unpack_skips(Context& context) {
  if (!context.outside_begin_end()) return;
  for (const GLenum pname : {GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_IMAGES})
    store_for_command(context, pname, 0);
}

void unpack_without_gaps(Context& context) {
  hook::lift_unpack_skips(context);
  store_for_command(context, GL_UNPACK_ROW_LENGTH, 0);
  store_for_command(context, GL_UNPACK_IMAGE_HEIGHT, 0);
  store_for_command(context, GL_UNPACK_ALIGNMENT, 1);
}

void hook::restore_pixel_store(Context& context) {
  for (const auto& [pname, value] : std::exchange(context.programs_pixel_store, {}))
    gl.PixelStorei(pname, value);
}

}  // namespace glrelay::render
