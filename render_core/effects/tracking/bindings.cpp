#include "render_core/effects/tracking/bindings.h"

#include "render_core/effects/tracking/targets.h"

namespace glrelay::render {
namespace {

Attachment attachment_in(const Call& call) {
  const proto::Parameters& at = call.parameters;
  if (at["renderbuffer"] != 0)
    return {call.shared().table.get(ObjectKind::kRenderbuffer, at["renderbuffer"]), {0}};
  if (at["texture"] == 0) return {};
  const GLuint name = call.context.names(ObjectKind::kTexture).to_driver(at["texture"]);
  const TextureTarget* given = find_target(at["textarget"]);
  const ImagePointer& texture =
      call.get({given != nullptr ? given->target : ask_target(call.context, name), name});
  call.shared().has_written_textures = true;
  const TextureTarget* target = find_target(texture->target);
  std::optional<int64_t> layer = face_of(at["textarget"] + at["face"]);
  if (!layer) layer = at.find("layer") ? at.find("layer") : at.find("zoffset");
  const bool has_layers = target == nullptr || target->has_layers;
  return {texture,
          {static_cast<int32_t>(at["level"]), has_layers && layer ? static_cast<int32_t>(*layer) : Part::kAll},
          has_layers && !layer};
}

void detach(const Call& call, const ImagePointer& image) {
  for (const Side side : {Side::kDraw, Side::kRead}) {
    const auto bound = call.objects.framebuffers->find(bound_framebuffer(call.context, side));
    if (bound != call.objects.framebuffers->end())
      std::erase_if(bound->second, [&](const auto& entry) { return entry.second.image == image; });
  }
}

void pin_texture(const Call& call) {
  if (const std::optional<Texture> texture = texture_of(call.context, call.parameters))
    call.get(*texture)->storage->pin();
}

void read_query(const Call& call) {
  const proto::Parameters& at = call.parameters;
  const ImagePointer query = call.objects.own.find(ObjectKind::kQuery, at["id"]);
  if (!query || at["pname"] == GL_QUERY_RESULT_AVAILABLE || at["pname"] == GL_QUERY_TARGET) return;
  call.performer.note_undrawn_read();
  Step step{{}, true};
  query->read(step);
  if (at.find("buffer") || call.context.integer_if_known(GL_QUERY_BUFFER_BINDING) != 0) call.log.add(step);
}

}  // namespace

void follow_attachment(const Call& call) {
  if (!call.succeeds()) return;
  const proto::Parameters& at = call.parameters;
  auto& points =
      (*call.objects.framebuffers)[at.find("framebuffer")
                                       .value_or(bound_framebuffer(call.context, side_of(at["target"])))];
  const GLenum point = at["attachment"];
  Attachment attachment = attachment_in(call);
  const auto attach = [&](GLenum place, int32_t aspect) {
    attachment.part.aspect = aspect;
    attachment.image ? void(points[place] = attachment) : void(points.erase(place));
  };
  if (point == GL_DEPTH_ATTACHMENT || point == GL_DEPTH_STENCIL_ATTACHMENT)
    attach(GL_DEPTH_ATTACHMENT, Part::kDepth);
  if (point == GL_STENCIL_ATTACHMENT || point == GL_DEPTH_STENCIL_ATTACHMENT)
    attach(GL_STENCIL_ATTACHMENT, Part::kStencil);
  if (point >= GL_COLOR_ATTACHMENT0 && point <= GL_COLOR_ATTACHMENT31) attach(point, Part::kAll);
}

void follow_texture_binding(const Call& call) {
  const proto::Parameters& at = call.parameters;
  const bool has_succeeded = call.succeeds();
  const TextureTarget* target = find_target(at["target"]);
  // A call for several textures binds the valid ones even if it fails.
  for (const GLuint name :
       at.find("texture") ? std::vector<GLuint>(has_succeeded ? 1 : 0, at["texture"]) : at.words()) {
    if (name == 0) continue;
    ImageObject& texture = *call.shared().table.get(ObjectKind::kTexture, name);
    texture.users.insert(call.context.id());
    if (target != nullptr) texture.target = target->target;
  }
}

// With this one, any upload reads the first level and writes the others.
void follow_texture_parameter(const Call& call) {
  if (call.parameters["pname"] != GL_GENERATE_MIPMAP) return call.run();
  if (!call.succeeds()) return;
  const std::optional<Texture> texture = texture_of(call.context, call.parameters);
  if (texture && texture_value(call.context, *texture, GL_GENERATE_MIPMAP) != GL_FALSE) pin_texture(call);
}

void follow_view(const Call& call) {
  if (!call.succeeds()) return;
  ObjectTable& table = call.shared().table;
  ImageObject& view = *table.get(ObjectKind::kTexture, call.parameters["texture"]);
  view.storage = table.get(ObjectKind::kTexture, call.parameters["origtexture"])->storage;
  view.target = call.parameters["target"];
  view.is_view = true;
}

void follow_sharing(const Call& call) {
  if (!call.succeeds()) return;
  if (call.parameters["target"] != GL_RENDERBUFFER) return pin_texture(call);
  const GLuint name =
      call.context.names(ObjectKind::kRenderbuffer).to_client(Context::integer(GL_RENDERBUFFER_BINDING));
  call.shared().table.get(ObjectKind::kRenderbuffer, name)->storage->pin();
}

// Only a buffer that is used for nothing but glReadPixels is followed.
void follow_buffer_use(const Call& call) {
  const proto::Parameters& at = call.parameters;
  const auto pin = [&](int64_t name) {
    if (name != 0) call.shared().table.get(ObjectKind::kBuffer, name)->storage->pin();
  };
  call.run();
  if (at["target"] == GL_PIXEL_PACK_BUFFER) return;
  if (at["readTarget"] == GL_PIXEL_PACK_BUFFER && !call.context.has_begun)
    pin(call.context.names(ObjectKind::kBuffer)
            .to_client(call.context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING)));
  pin(at["buffer"] + at["readBuffer"]);
  if (!at.find("count")) return;
  for (const GLuint name : at.words()) pin(name);
}

void follow_deletion(const Call& call, ObjectKind kind) {
  if (!call.succeeds()) return;
  for (const GLuint name : call.parameters.words()) {
    if (kind == ObjectKind::kFramebuffer) call.objects.framebuffers->erase(name);
    const ImagePointer image =
        (kind == ObjectKind::kQuery ? call.objects.own : call.shared().table).take(kind, name);
    if (!image) continue;
    image->is_deleted = true;
    detach(call, image);
    // Another context may still have it bound, under a name that now leads nowhere.
    if (image->users.size() > image->users.count(call.context.id())) image->storage->pin();
    std::erase_if(call.objects.counting, [&](const auto& entry) { return entry.second == image; });
  }
}

void follow_query(const Call& call, Effect effect) {
  const proto::Parameters& at = call.parameters;
  ContextObjects& objects = call.objects;
  if (effect == Effect::kReadQuery) return read_query(call), call.run();
  if (!call.succeeds()) return;
  if (effect == Effect::kBeginCondition) objects.condition = objects.own.get(ObjectKind::kQuery, at["id"]);
  if (effect == Effect::kEndCondition) objects.condition = nullptr;
  if (effect == Effect::kEndQuery) objects.counting.erase({at["target"], at["index"]});
  if (effect != Effect::kBeginQuery || at["target"] == GL_TIME_ELAPSED) return;
  const ImagePointer& query = objects.own.get(ObjectKind::kQuery, at["id"]);
  objects.counting[{at["target"], at["index"]}] = query;
  Step step{{}, true};
  query->storage->replace(step);
  call.log.add(step);
}

}  // namespace glrelay::render
