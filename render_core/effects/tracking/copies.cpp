#include "render_core/effects/tracking/copies.h"

#include "proto/sizes/pixel_layout.h"
#include "render_core/effects/tracking/targets.h"
#include "render_core/gl/textures.h"

namespace glrelay::render {
namespace {

constexpr Area kNowhere{0, 0, 0, 0};

Area area_between(int64_t x0, int64_t y0, int64_t x1, int64_t y1) {
  return {std::min(x0, x1), std::min(y0, y1), std::max(x0, x1), std::max(y0, y1)};
}

Area source_area(const proto::Parameters& parameters) {
  return Area::sized(parameters["x"], parameters["y"], parameters["width"],
                     parameters.find("height").value_or(1));
}

// A texture that a command is about to write. A one-dimensional array has its layers for rows, and is not
// followed.
const ImagePointer& written(const Call& call, Texture texture) {
  call.shared().has_written_textures = true;
  call.objects.has_written_default_texture = call.objects.has_written_default_texture || texture.name == 0;
  const ImagePointer& object = call.get(texture);
  if (object->target == GL_TEXTURE_1D_ARRAY || find_target(object->target) == nullptr) object->storage->pin();
  return object;
}

int32_t layer_in(GLenum target, int64_t layer) {
  const TextureTarget* known = find_target(target);
  return face_of(target).value_or(known != nullptr && known->has_layers ? layer : Part::kAll);
}

ImagePointer copied_image(const Call& call, int64_t target, int64_t name) {
  if (target == GL_RENDERBUFFER) return call.shared().table.get(ObjectKind::kRenderbuffer, name);
  return written(call, {static_cast<GLenum>(target), call.context.names(ObjectKind::kTexture).to_driver(name)});
}

ImagePointer pack_buffer(const Call& call) {
  const GLuint bound = call.context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING);
  return bound != 0 ? call.shared().table.get(ObjectKind::kBuffer,
                                              call.context.names(ObjectKind::kBuffer).to_client(bound))
                    : nullptr;
}

// A buffer is an image of one row, with a pixel for each byte.
void add_packing(const Call& call, Step& step, Storage& buffer, Area area) {
  const proto::PixelLayout layout =
      proto::pixel_layout(pixel_store(call.context, true), {2, area.width(), area.height(), 1},
                          call.parameters["format"], call.parameters["type"]);
  proto::Reader pointer = call.parameters.pointers();
  const uint64_t start = pointer.get<uint32_t>() == proto::kOffsetTag ? pointer.get<uint64_t>() : UINT64_MAX;
  const bool is_solid = start < INT32_MAX && layout.end() < INT32_MAX - start &&
                        layout.end() - layout.offset == layout.packed_bytes() &&
                        framebuffer_area(call, find_targets(call, Side::kRead)).contains(area);
  is_solid ? buffer.replace(step, {}, Area::sized(start + layout.offset, 0, layout.packed_bytes(), 1))
           : buffer.write(step, {}, {0, 0, INT32_MAX, 1});
}

}  // namespace

void follow_blit(const Call& call) {
  const proto::Parameters& at = call.parameters;
  const Targets source = find_targets(call, Side::kRead, at.find("readFramebuffer"));
  const Targets targets = find_targets(call, Side::kDraw, at.find("drawFramebuffer"));
  const Area from = area_between(at["srcX0"], at["srcY0"], at["srcX1"], at["srcY1"]);
  const Area to = area_between(at["dstX0"], at["dstY0"], at["dstX1"], at["dstY1"]) & scissor_area();
  Step step;
  const bool is_sure = !is_conditional(call, step) && !from.empty() &&
                       framebuffer_area(call, source).contains(from) &&
                       call.context.integer_if_known(GL_RASTERIZER_DISCARD) == 0;
  const Area known = is_sure ? framebuffer_area(call, targets) : kNowhere;
  const auto copy = [&](GLbitfield bit, const Attachment& read, const Attachment& drawn) {
    if ((at["mask"] & bit) == 0 || !read.image) return;
    replace(call, step, drawn, to, drawn.is_layered ? kNowhere : known);
    // A filter reaches one pixel further.
    const int64_t reach = at["filter"] == GL_NEAREST ? 0 : 1;
    read.read(step, {from.left - reach, from.bottom - reach, from.right + reach, from.top + reach});
  };
  for (const Attachment& color : targets.colors) {
    if (!source.colors.empty()) copy(GL_COLOR_BUFFER_BIT, source.colors[0], color);
  }
  copy(GL_DEPTH_BUFFER_BIT, source.depth, targets.depth);
  copy(GL_STENCIL_BUFFER_BIT, source.stencil, targets.stencil);
  call.run_as(step);
}

// These run even in a session that does not draw, since only the driver can tell whether they succeed.
void follow_copy_to_texture(const Call& call) {
  const proto::Parameters& at = call.parameters;
  const std::optional<Texture> texture = texture_of(call.context, at);
  if (!call.succeeds() || !texture) return call.log.cut();
  const auto level = static_cast<int32_t>(at["level"]);
  const Area from = source_area(at);
  const bool is_sure = framebuffer_area(call, find_targets(call, Side::kRead)).contains(from) &&
                       at["border"] == 0 &&
                       (call.context.api() != Api::kCompatibility ||
                        level_value(call.context, *texture, level, GL_TEXTURE_BORDER) == 0);
  const Attachment target{written(call, *texture),
                          {level, layer_in(at.find("target").value_or(texture->target), at["zoffset"])}};
  Step step;
  replace(call, step, target,
          is_sure ? Area::sized(at["xoffset"], at["yoffset"], from.width(), from.height()) : Area(),
          is_sure ? Area() : kNowhere);
  const bool is_depth = level_value(call.context, *texture, level, GL_TEXTURE_DEPTH_SIZE) != 0;
  const bool is_stencil = level_value(call.context, *texture, level, GL_TEXTURE_STENCIL_SIZE) != 0;
  add_source(call, step, is_stencil ? GL_DEPTH_STENCIL : is_depth ? GL_DEPTH : GL_COLOR, from);
  call.log.add(step);
}

void follow_image_copy(const Call& call) {
  const proto::Parameters& at = call.parameters;
  if (!call.succeeds()) return call.log.cut();
  const auto size = [&](const char* name, const char* name_in_nv) { return at[name] + at[name_in_nv]; };
  const ImagePointer source = copied_image(call, at["srcTarget"], at["srcName"]);
  const auto source_level = static_cast<int32_t>(at["srcLevel"]);
  const Texture as_texture{source->target, call.context.names(ObjectKind::kTexture).to_driver(source->name)};
  // A block of a compressed source becomes one pixel, and a pixel becomes a block.
  const ImagePointer image = copied_image(call, at["dstTarget"], at["dstName"]);
  const auto level = static_cast<int32_t>(at["dstLevel"]);
  const Texture to_texture{image->target, call.context.names(ObjectKind::kTexture).to_driver(image->name)};
  const bool is_plain = size("srcDepth", "depth") == 1 &&
                        level_value(call.context, as_texture, source_level, GL_TEXTURE_COMPRESSED) == 0 &&
                        level_value(call.context, to_texture, level, GL_TEXTURE_COMPRESSED) == 0;
  Step step;
  if (is_plain) {
    replace(call, step, {image, {level, layer_in(at["dstTarget"], at["dstZ"])}},
            Area::sized(at["dstX"], at["dstY"], size("srcWidth", "width"), size("srcHeight", "height")), {});
  } else {
    image->write(step, {level});
  }
  source->read(step, {source_level});
  call.log.add(step);
}

void follow_texture_clear(const Call& call) {
  if (!call.succeeds()) return;
  const ImagePointer texture = call.shared().table.find(ObjectKind::kTexture, call.parameters["texture"]);
  if (!texture || texture->is_view || !texture->storage->was_written()) return;
  Step step{{}, true};
  texture->storage->replace(step, {static_cast<int32_t>(call.parameters["level"])});
  call.log.add(step);
}

void follow_mipmaps(const Call& call) {
  const std::optional<Texture> texture = texture_of(call.context, call.parameters);
  const ImagePointer image = texture ? call.find(*texture) : nullptr;
  // The mipmaps of what was uploaded are like uploads themselves.
  if (!image || !image->storage->was_written()) return call.run(), call.log.cut();
  if (!call.succeeds(image->has_made_mipmaps)) return call.log.cut();
  image->has_made_mipmaps = true;
  const MipmapChain chain = mipmap_chain(call.context, *texture);
  if (!chain.is_allocated || image->is_view) return image->storage->pin(), call.log.cut();
  Step step;
  for (GLint level = chain.base + 1; level <= chain.last; ++level) image->storage->replace(step, {level});
  image->read(step, {chain.base});
  call.log.add(step);
}

void follow_pixel_read(const Call& call) {
  const Area area = source_area(call.parameters);
  Step step;
  add_source(call, step, call.parameters["format"], area);
  const ImagePointer buffer = pack_buffer(call);
  // The client gets a persistent mapping's changes against its own copy, so every one of them has to be right.
  if (buffer && call.context.group->mapping_twins.contains(Context::integer(GL_PIXEL_PACK_BUFFER_BINDING)))
    buffer->storage->pin();
  if (buffer && !area.empty()) add_packing(call, step, *buffer->storage, area);
  const Targets source = find_targets(call, Side::kRead);
  if (std::ranges::any_of(source.all,
                          [](const Attachment& each) { return each.image->storage->was_written(); }))
    call.performer.note_undrawn_read();
  call.log.cut();
  call.run_as(step, false);
  call.log.cut();
}

void follow_texture_read(const Call& call) {
  const std::optional<Texture> texture = texture_of(call.context, call.parameters);
  const ImagePointer image = texture ? call.find(*texture) : nullptr;
  if (!image || !image->storage->was_written()) return call.run();
  call.performer.note_undrawn_read();
  Step step{{}, pack_buffer(call) != nullptr};
  step.picture = texture_picture(call.context, call.parameters);
  image->read(step);
  call.run_as(step, false);
}

}  // namespace glrelay::render
