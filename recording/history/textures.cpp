// The bindings, the storage and the uploads of textures.
#include "proto/content_hash.h"
#include "proto/wire/parameters.h"
#include "recording/history/follower.h"

namespace glrelay::recording {
namespace {

constexpr GLenum kStackedTargets[] = {GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP,
                                      GL_TEXTURE_RECTANGLE};
constexpr GLenum kLaterTargets[] = {GL_TEXTURE_1D_ARRAY,       GL_TEXTURE_2D_ARRAY,
                                    GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_BUFFER,
                                    GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY};

int64_t hash_of(proto::Bytes bytes, int64_t seed = 0) {
  return static_cast<uint32_t>(
      proto::content_hash(bytes.data(), bytes.size(), {static_cast<uint64_t>(seed)}).low);
}

}  // namespace

// A proxy is never bound, so it is the default texture of its target.
ObjectPointer Follower::texture_of(int64_t name, int64_t target) {
  if (is(name)) return object_or_bound(ObjectKind::kTexture, name);
  const bool is_face = target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
  return bound(ObjectKind::kTexture, is_face ? GL_TEXTURE_CUBE_MAP : target, active_unit());
}

void Follower::bind_texture(int64_t unit, int64_t target, int64_t name) {
  bind(ObjectKind::kTexture, target, unit, name,
       std::ranges::count(kStackedTargets, target) != 0 ? GL_TEXTURE_BIT : kUnsure);
  if (name != 0) object(ObjectKind::kTexture, name)->target = target;
}

void Follower::bind_unit(int64_t unit, int64_t name) {
  if (name != 0) {
    const GLenum target = object(ObjectKind::kTexture, name)->target;
    return target != 0 ? bind_texture(unit, target, name) : give_up();
  }
  for (const GLenum target : kStackedTargets) bind_texture(unit, target, 0);
  for (const GLenum target : kLaterTargets) bind_texture(unit, target, 0);
}

void Follower::set_texture(const ObjectPointer& texture, int64_t pname) {
  // With that, an upload also writes the other levels.
  if (pname == GL_GENERATE_MIPMAP) pin(texture);
  // In every form, the last word is the one value of a level, and zero stands for zero.
  put_restorable(change(texture).state, {kTextureParameter, pname}, GL_TEXTURE_BIT,
                 number<GLuint>(command_.parameters.size() - 4));
}

void Follower::define_texture(const ObjectPointer& texture, int64_t target, int64_t level) {
  Object& defined = change(texture);
  const proto::Bytes shape =
      command_.parameters.first(command_.parameters.size() - proto::Parameters(command_).pointers().left());
  put(defined.definitions, {kDefinition, target, level}, kNever, nullptr, hash_of(shape));
  defined.texels.erase(Box(level, target));
}

void Follower::write_texture(const ObjectPointer& texture, const Box& box, int64_t format) {
  Object& written = change(texture);
  for (const auto& [key, slot] : written.definitions) {
    if (key.family != kMipmaps || box.level != 0) need(slot.cause);
  }
  // Each of these leaves the other half of a texel as it is.
  if (format != GL_DEPTH_COMPONENT && format != GL_STENCIL_INDEX) written.texels.erase(box);
  written.texels.add(box, now(), ledger_);
}

// It replaces what an earlier call has made of a first level of the same shape, under the same limits.
void Follower::make_mipmaps(const ObjectPointer& texture) {
  Object& made = change(texture);
  const auto limit = [&](GLenum pname) {
    const auto found = made.state.find({kTextureParameter, pname});
    return found != made.state.end() ? found->second.value : pname == GL_TEXTURE_BASE_LEVEL ? 0 : 1000;
  };
  const bool is_plain = limit(GL_TEXTURE_BASE_LEVEL) == 0 && limit(GL_TEXTURE_MAX_LEVEL) != kNone;
  need_unpacking();
  need(made.state);
  made.texels.add_to(now(), is_plain ? 0 : kNone);
  int64_t shape = 0;
  for (const auto& [key, slot] : made.definitions) {
    if (key.family != kMipmaps || !is_plain) need(slot.cause);
    if (key.family == kDefinition && (key.b == 0 || key.b == static_cast<uint32_t>(kNone))) shape += slot.value;
  }
  put(made.definitions, is_plain ? Key(kMipmaps, shape, limit(GL_TEXTURE_MAX_LEVEL), 1) : Key(kMipmaps),
      kNever);
}

void Follower::need_unpacking() { need(context_->unpacking); }

void Follower::need_pixels() {
  need_unpacking();
  const ObjectPointer buffer = buffer_of(kNone, GL_PIXEL_UNPACK_BUFFER);
  proto::Reader pointer = proto::Parameters(command_).pointers();
  need_contents(buffer, pointer.get<uint32_t>() == proto::kOffsetTag ? pointer.get<int64_t>() : 0, kNone);
}

void Follower::need_image(int64_t target, int64_t name) {
  if (is_kept_) need_all_of(object(proto::kind_of_object(target), name));
}

}  // namespace glrelay::recording
