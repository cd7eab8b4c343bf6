#include "render_core/effects/queries/textures.h"

#include "proto/protocol.h"
#include "proto/sizes/pixel_layout.h"
#include "render_core/gl/read_back.h"

namespace glrelay::render {
namespace {

constexpr TextureTarget kTargets[] = {
    {GL_TEXTURE_2D,
     GL_TEXTURE_BINDING_2D,
     false,
     {GL_SAMPLER_2D, GL_SAMPLER_2D_SHADOW, GL_INT_SAMPLER_2D, GL_UNSIGNED_INT_SAMPLER_2D}},
    {GL_TEXTURE_CUBE_MAP,
     GL_TEXTURE_BINDING_CUBE_MAP,
     true,
     {GL_SAMPLER_CUBE, GL_SAMPLER_CUBE_SHADOW, GL_INT_SAMPLER_CUBE, GL_UNSIGNED_INT_SAMPLER_CUBE}},
    {GL_TEXTURE_1D,
     GL_TEXTURE_BINDING_1D,
     false,
     {GL_SAMPLER_1D, GL_SAMPLER_1D_SHADOW, GL_INT_SAMPLER_1D, GL_UNSIGNED_INT_SAMPLER_1D}},
    {GL_TEXTURE_3D,
     GL_TEXTURE_BINDING_3D,
     true,
     {GL_SAMPLER_3D, GL_INT_SAMPLER_3D, GL_UNSIGNED_INT_SAMPLER_3D}},
    {GL_TEXTURE_RECTANGLE,
     GL_TEXTURE_BINDING_RECTANGLE,
     false,
     {GL_SAMPLER_2D_RECT, GL_SAMPLER_2D_RECT_SHADOW, GL_INT_SAMPLER_2D_RECT, GL_UNSIGNED_INT_SAMPLER_2D_RECT}},
    {GL_TEXTURE_1D_ARRAY,
     GL_TEXTURE_BINDING_1D_ARRAY,
     true,
     {GL_SAMPLER_1D_ARRAY, GL_SAMPLER_1D_ARRAY_SHADOW, GL_INT_SAMPLER_1D_ARRAY,
      GL_UNSIGNED_INT_SAMPLER_1D_ARRAY}},
    {GL_TEXTURE_2D_ARRAY,
     GL_TEXTURE_BINDING_2D_ARRAY,
     true,
     {GL_SAMPLER_2D_ARRAY, GL_SAMPLER_2D_ARRAY_SHADOW, GL_INT_SAMPLER_2D_ARRAY,
      GL_UNSIGNED_INT_SAMPLER_2D_ARRAY}},
    {GL_TEXTURE_CUBE_MAP_ARRAY,
     GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
     true,
     {GL_SAMPLER_CUBE_MAP_ARRAY, GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW, GL_INT_SAMPLER_CUBE_MAP_ARRAY,
      GL_UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY}},
    {GL_TEXTURE_2D_MULTISAMPLE,
     GL_TEXTURE_BINDING_2D_MULTISAMPLE,
     false,
     {GL_SAMPLER_2D_MULTISAMPLE, GL_INT_SAMPLER_2D_MULTISAMPLE, GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE}},
    {GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
     GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
     true,
     {GL_SAMPLER_2D_MULTISAMPLE_ARRAY, GL_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
      GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY}},
};

// `ask` gets whether it is to use the texture's name. If not, the texture is bound meanwhile.
template <class Ask>
GLint ask_about(Context& context, Texture texture, Ask ask) {
  const TextureTarget* target = find_target(texture.target);
  GLint value = 0;
  if (target == nullptr) return 0;
  context.quietly([&] {
    const GLuint bound = Context::integer(target->binding);
    if (bound == texture.name || (context.description().has_named_framebuffers && texture.name != 0))
      return ask(bound != texture.name, &value);
    gl.BindTexture(target->target, texture.name);
    ask(false, &value);
    gl.BindTexture(target->target, bound);
  });
  return value;
}

}  // namespace

std::span<const TextureTarget> texture_targets() { return kTargets; }

std::optional<int32_t> face_of(GLenum target) {
  const GLenum face = target - GL_TEXTURE_CUBE_MAP_POSITIVE_X;
  return face < 6 ? std::optional<int32_t>(face) : std::nullopt;
}

const TextureTarget* find_target(GLenum target) {
  const auto* found = std::ranges::find(kTargets, face_of(target) ? GLenum{GL_TEXTURE_CUBE_MAP} : target,
                                        &TextureTarget::target);
  return found != std::end(kTargets) ? found : nullptr;
}

GLenum ask_target(Context& context, GLuint name) {
  GLint target = 0;
  if (context.description().has_named_framebuffers && gl.IsTexture(name) != GL_FALSE)
    context.quietly([&] { gl.GetTextureParameteriv(name, GL_TEXTURE_TARGET, &target); });
  return target;
}

std::optional<Texture> texture_of(Context& context, const proto::Parameters& parameters) {
  const TextureTarget* target = find_target(parameters["target"]);
  if (const std::optional<int64_t> name = parameters.find("texture")) {
    const GLuint native = context.names(proto::ObjectKind::kTexture).to_driver(*name);
    return Texture{target != nullptr ? target->target : ask_target(context, native), native};
  }
  GLuint bound = 0;
  const bool is_valid = target != nullptr && context.quietly([&] {
    const ActiveUnit unit(parameters.find("texunit").value_or(Context::integer(GL_ACTIVE_TEXTURE)));
    bound = Context::integer(target->binding);
  });
  return is_valid ? std::optional(Texture{target->target, bound}) : std::nullopt;
}

GLint texture_value(Context& context, Texture texture, GLenum pname) {
  return ask_about(context, texture, [&](bool by_name, GLint* value) {
    by_name ? gl.GetTextureParameteriv(texture.name, pname, value)
            : gl.GetTexParameteriv(texture.target, pname, value);
  });
}

GLint level_value(Context& context, Texture texture, GLint level, GLenum pname) {
  const GLenum face = texture.target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : texture.target;
  return ask_about(context, texture, [&](bool by_name, GLint* value) {
    by_name ? gl.GetTextureLevelParameteriv(texture.name, level, pname, value)
            : gl.GetTexLevelParameteriv(face, level, pname, value);
  });
}

proto::Area level_area(Context& context, Texture texture, GLint level) {
  return {0, 0, level_value(context, texture, level, GL_TEXTURE_WIDTH),
          texture.target == GL_TEXTURE_1D_ARRAY ? 1 : level_value(context, texture, level, GL_TEXTURE_HEIGHT)};
}

std::optional<proto::Area> texture_picture(Context& context, const proto::Parameters& parameters) {
  if (!proto::is_color_format(parameters["format"]) || parameters.find("xoffset") || parameters.find("texunit"))
    return std::nullopt;
  const std::optional<Texture> texture = texture_of(context, parameters);
  if (!texture) return std::nullopt;
  const GLenum target = texture->target != 0 ? texture->target : ask_target(context, texture->name);
  if (target != GL_TEXTURE_2D && target != GL_TEXTURE_RECTANGLE) return std::nullopt;
  const auto level = static_cast<GLint>(parameters["level"]);
  const proto::Area area = level_area(context, {target, texture->name}, level);
  if (area.empty() || std::max(area.width(), area.height()) > proto::kMaxSurfaceSize ||
      level_value(context, {target, texture->name}, level, GL_TEXTURE_BORDER) != 0)
    return std::nullopt;
  return area;
}

pixels::SharedPicture read_texture_picture(Context& context, const proto::Parameters& parameters) {
  const std::optional<proto::Area> area = context.list_mode == 0 && context.outside_begin_end()
                                              ? texture_picture(context, parameters)
                                              : std::nullopt;
  if (!area) return nullptr;
  const Texture texture = *texture_of(context, parameters);
  const GLenum target = texture.target != 0 ? texture.target : ask_target(context, texture.name);
  const auto picture = std::make_shared<pixels::Picture>(area->width(), area->height());
  read_packed(context, [&] {
    const GLuint bound = Context::integer(find_target(target)->binding);
    gl.BindTexture(target, texture.name);
    // The size was that of this very texture, or else nothing is read.
    if (Context::integer(find_target(target)->binding) == texture.name)
      gl.GetTexImage(target, static_cast<GLint>(parameters["level"]), GL_BGRA, GL_UNSIGNED_BYTE,
                     picture->pixels.data());
    gl.BindTexture(target, bound);
  });
  return picture;
}

MipmapChain mipmap_chain(Context& context, Texture texture) {
  const GLint base = texture_value(context, texture, GL_TEXTURE_BASE_LEVEL);
  const GLint most = texture_value(context, texture, GL_TEXTURE_MAX_LEVEL);
  const GLint format = level_value(context, texture, base, GL_TEXTURE_INTERNAL_FORMAT);
  MipmapChain chain{base, base, true};
  for (proto::Area area = level_area(context, texture, base);
       chain.last < most && std::max(area.right, area.top) > 1;) {
    area = {0, 0, std::max<int64_t>(area.right / 2, 1), std::max<int64_t>(area.top / 2, 1)};
    ++chain.last;
    chain.is_allocated = chain.is_allocated && level_area(context, texture, chain.last) == area &&
                         level_value(context, texture, chain.last, GL_TEXTURE_INTERNAL_FORMAT) == format;
  }
  chain.is_allocated = chain.is_allocated && chain.last > base && texture.target != GL_TEXTURE_3D;
  return chain;
}

}  // namespace glrelay::render
