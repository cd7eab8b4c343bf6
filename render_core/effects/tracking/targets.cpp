#include "render_core/effects/tracking/targets.h"

namespace glrelay::render {
namespace {

Targets surface_targets(const Call& call, Side side) {
  const Surface* surface = call.context.framebuffer.surface(side);
  if (surface == nullptr) return {};
  const ImagePointer& image = call.surfaces.of(*surface);
  const auto buffer = [&](Part::Aspect aspect, uint32_t bits) {
    return bits != 0 ? Attachment{image, surface_part(aspect)} : Attachment();
  };
  const PixelFormat& format = surface->format();
  const Attachment color = buffer(Part::kColor, 8);
  return {{call.context.framebuffer.chosen(side) != GL_NONE ? color : Attachment()},
          buffer(Part::kDepth, format.depth_bits),
          buffer(Part::kStencil, format.stencil_bits),
          buffer(Part::kAccumulation, format.accum_bits),
          {color}};
}

// Of the framebuffer object that is bound.
std::vector<GLenum> chosen_attachments(const Context& context, Side side) {
  if (!context.has_state(side == Side::kRead ? GL_READ_BUFFER : GL_DRAW_BUFFER0)) return {GL_COLOR_ATTACHMENT0};
  if (side == Side::kRead) return {Context::integer(GL_READ_BUFFER)};
  std::vector<GLenum> chosen(Context::integer(GL_MAX_DRAW_BUFFERS));
  for (GLuint i = 0; i < chosen.size(); ++i) chosen[i] = Context::integer(GL_DRAW_BUFFER0 + i);
  return chosen;
}

}  // namespace

GLuint bound_framebuffer(Context& context, Side side) {
  if (context.framebuffer.zero.is_bound(side)) return 0;
  const bool reads = side == Side::kRead && context.has_state(GL_READ_FRAMEBUFFER_BINDING);
  return context.names(ObjectKind::kFramebuffer)
      .to_client(Context::integer(reads ? GL_READ_FRAMEBUFFER_BINDING : GL_DRAW_FRAMEBUFFER_BINDING));
}

Targets find_targets(const Call& call, Side side, std::optional<int64_t> name) {
  Context& context = call.context;
  const GLuint bound = bound_framebuffer(context, side);
  if (name.value_or(bound) == 0) return surface_targets(call, side);
  const auto found = call.objects.framebuffers->find(name.value_or(bound));
  if (found == call.objects.framebuffers->end()) return {};
  const auto at = [&](GLenum point) {
    const auto attachment = found->second.find(point);
    return attachment != found->second.end() ? attachment->second : Attachment();
  };
  Targets targets{{}, at(GL_DEPTH_ATTACHMENT), at(GL_STENCIL_ATTACHMENT)};
  for (const auto& [point, attachment] : found->second) targets.all.push_back(attachment);
  const GLenum target = side == Side::kRead ? GL_READ_FRAMEBUFFER : GL_DRAW_FRAMEBUFFER;
  const GLuint before =
      found->first == bound
          ? 0
          : Context::integer(side == Side::kRead ? GL_READ_FRAMEBUFFER_BINDING : GL_DRAW_FRAMEBUFFER_BINDING);
  if (found->first != bound)
    gl.BindFramebuffer(target, context.names(ObjectKind::kFramebuffer).to_driver(found->first));
  for (const GLenum point : chosen_attachments(context, side)) targets.colors.push_back(at(point));
  if (found->first != bound) gl.BindFramebuffer(target, before);
  return targets;
}

Area image_area(const Call& call, const ImageObject& image, GLint level) {
  if (image.surface_area) return *image.surface_area;
  GLint width = 0;
  GLint height = 0;
  if (image.is_deleted) return {0, 0, 0, 0};
  const GLuint name = call.context.names(image.kind).to_driver(image.name);
  if (image.kind == ObjectKind::kTexture) return level_area(call.context, {image.target, name}, level);
  call.context.quietly([&] {
    const GLuint bound = Context::integer(GL_RENDERBUFFER_BINDING);
    gl.BindRenderbuffer(GL_RENDERBUFFER, name);
    gl.GetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH, &width);
    gl.GetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_HEIGHT, &height);
    gl.BindRenderbuffer(GL_RENDERBUFFER, bound);
  });
  return {0, 0, width, height};
}

Area framebuffer_area(const Call& call, const Targets& targets) {
  Area area;
  for (const Attachment& each : targets.all) area = area & image_area(call, *each.image, each.part.level);
  return area;
}

Area scissor_area() {
  if (gl.IsEnabled(GL_SCISSOR_TEST) == GL_FALSE) return {};
  std::array<GLint, 4> box{};
  gl.GetIntegerv(GL_SCISSOR_BOX, box.data());
  return Area::sized(box[0], box[1], box[2], box[3]) & Area();
}

void replace(const Call& call, Step& step, const Attachment& attachment, Area area, Area known) {
  const ImagePointer& image = attachment.image;
  if (!image) return;
  const Area whole = image->is_view ? Area{0, 0, 0, 0} : image_area(call, *image, attachment.part.level);
  const Area sure = area & known & whole;
  if (sure.empty() || sure != (area & whole)) attachment.write(step, area);
  if (!sure.empty()) image->storage->replace(step, attachment.part, sure == whole ? Area() : sure);
}

void add_source(const Call& call, Step& step, int64_t format, Area area) {
  const Targets source = find_targets(call, Side::kRead);
  const bool is_both = format == GL_DEPTH_STENCIL || format == GL_DEPTH_STENCIL_TO_RGBA_NV ||
                       format == GL_DEPTH_STENCIL_TO_BGRA_NV;
  const bool is_depth = is_both || format == GL_DEPTH_COMPONENT || format == GL_DEPTH;
  const bool is_stencil = is_both || format == GL_STENCIL_INDEX || format == GL_STENCIL;
  if (is_depth) source.depth.read(step, area);
  if (is_stencil) source.stencil.read(step, area);
  if (!is_depth && !is_stencil && !source.colors.empty()) source.colors[0].read(step, area);
}

Masking color_masking(Context& context, GLuint draw_buffer) {
  std::array<GLboolean, 4> mask{};
  if (draw_buffer == 0 ||
      !context.quietly([&] { gl.GetBooleani_v(GL_COLOR_WRITEMASK, draw_buffer, mask.data()); }))
    gl.GetBooleanv(GL_COLOR_WRITEMASK, mask.data());
  const auto masked = std::ranges::count(mask, GL_FALSE);
  return masked == 0 ? Masking::kNone : masked == 4 ? Masking::kAll : Masking::kSome;
}

bool is_conditional(const Call& call, Step& step) {
  if (call.objects.condition) call.objects.condition->read(step);
  return call.objects.condition != nullptr;
}

}  // namespace glrelay::render
