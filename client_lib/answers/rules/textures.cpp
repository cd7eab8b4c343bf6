// Textures: which one a call means, the size and format of each of its images, and the units' bindings.
#include <cmath>

#include "client_lib/answers/rules/words.h"
#include "proto/enum_names.h"

namespace glrelay::client::rules {
namespace {

constexpr int64_t kMaxLevels = 16;
// Larger images may not fit in memory.
constexpr int64_t kPlainTexels = int64_t{1} << 25;

struct Target {
  GLenum target;
  GLenum proxy;
  GLenum binding;
  GLenum max_size;
  // Which of the three sizes counts layers, or 0.
  size_t layers;
};

constexpr std::array<Target, 11> kTargets = {{
    {GL_TEXTURE_2D, GL_PROXY_TEXTURE_2D, GL_TEXTURE_BINDING_2D, GL_MAX_TEXTURE_SIZE, 0},
    {GL_TEXTURE_1D, GL_PROXY_TEXTURE_1D, GL_TEXTURE_BINDING_1D, GL_MAX_TEXTURE_SIZE, 0},
    {GL_TEXTURE_3D, GL_PROXY_TEXTURE_3D, GL_TEXTURE_BINDING_3D, GL_MAX_3D_TEXTURE_SIZE, 0},
    {GL_TEXTURE_CUBE_MAP, GL_PROXY_TEXTURE_CUBE_MAP, GL_TEXTURE_BINDING_CUBE_MAP, GL_MAX_CUBE_MAP_TEXTURE_SIZE,
     0},
    {GL_TEXTURE_RECTANGLE, GL_PROXY_TEXTURE_RECTANGLE, GL_TEXTURE_BINDING_RECTANGLE,
     GL_MAX_RECTANGLE_TEXTURE_SIZE, 0},
    {GL_TEXTURE_1D_ARRAY, GL_PROXY_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY, GL_MAX_TEXTURE_SIZE, 1},
    {GL_TEXTURE_2D_ARRAY, GL_PROXY_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY, GL_MAX_TEXTURE_SIZE, 2},
    {GL_TEXTURE_CUBE_MAP_ARRAY, GL_PROXY_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
     GL_MAX_CUBE_MAP_TEXTURE_SIZE, 2},
    {GL_TEXTURE_2D_MULTISAMPLE, GL_PROXY_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BINDING_2D_MULTISAMPLE,
     GL_MAX_TEXTURE_SIZE, 0},
    {GL_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY,
     GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, GL_MAX_TEXTURE_SIZE, 2},
    {GL_TEXTURE_BUFFER, GL_NONE, GL_TEXTURE_BINDING_BUFFER, GL_NONE, 0},
}};

using Sizes = std::array<int64_t, 3>;

bool is_face(int64_t target) {
  return target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

const Target* find_target(int64_t target) {
  const auto* found = std::ranges::find_if(kTargets, [&](const Target& each) {
    return each.target == (is_face(target) ? GL_TEXTURE_CUBE_MAP : target) || each.proxy == target;
  });
  return found != kTargets.end() && target != GL_NONE ? found : nullptr;
}

Field image_field(GLenum target, int64_t level) {
  const Target* kind = is_face(target) ? nullptr : find_target(target);
  const bool is_apart = is_face(target) || (kind != nullptr && kind->proxy == target);
  return field(Family::kImage, is_apart ? target : 0,
               static_cast<uint32_t>(std::clamp<int64_t>(level, -1, kMaxLevels) + 1));
}

// Calls use(target) for each face of a cube map, and once for anything else.
template <class Use>
void for_each_face(GLenum target, Use use) {
  if (target != GL_TEXTURE_CUBE_MAP) return use(target);
  for (GLenum face = GL_TEXTURE_CUBE_MAP_POSITIVE_X; face <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z; ++face) use(face);
}

// The formats that are not made of blocks. With any other, the exact sizes and offsets matter.
bool has_plain_texels(GLenum format) {
  constexpr std::pair<GLenum, GLenum> kRanges[] = {{1, 4},
                                                   {GL_STENCIL_INDEX, GL_LUMINANCE_ALPHA},
                                                   {GL_R3_G3_B2, GL_R3_G3_B2},
                                                   {GL_ALPHA4, GL_RGBA16},
                                                   {GL_BGR, GL_BGRA},
                                                   {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT32},
                                                   {GL_RG, GL_RG32UI},
                                                   {GL_DEPTH_STENCIL, GL_DEPTH_STENCIL},
                                                   {GL_RGBA32F, GL_LUMINANCE_ALPHA16F_ARB},
                                                   {GL_DEPTH24_STENCIL8, GL_DEPTH24_STENCIL8},
                                                   {GL_R11F_G11F_B10F, GL_SLUMINANCE8},
                                                   {GL_DEPTH_COMPONENT32F, GL_DEPTH32F_STENCIL8},
                                                   {GL_STENCIL_INDEX1, GL_STENCIL_INDEX16},
                                                   {GL_RGB565, GL_RGB565},
                                                   {GL_RGBA32UI, GL_LUMINANCE_ALPHA8I_EXT},
                                                   {GL_RED_SNORM, GL_RGBA16_SNORM},
                                                   {GL_RGB10_A2UI, GL_RGB10_A2UI},
                                                   {GL_BGRA8_EXT, GL_BGRA8_EXT}};
  return std::ranges::any_of(
      kRanges, [&](const auto& range) { return format >= range.first && format <= range.second; });
}

std::vector<uint32_t> all_formats() {
  std::vector<uint32_t> formats;
  for (const proto::EnumName& each : proto::enum_group("")) {
    if (has_plain_texels(each.value) || proto::enum_name("InternalFormat", each.value) != nullptr)
      formats.push_back(each.value);
  }
  return formats;
}

// Every size that is plain is as valid as any other of its shape.
bool is_plain(const ContextModel& model, GLenum target, int64_t level, GLenum format, const Sizes& sizes) {
  const Target* kind = find_target(target);
  if (kind == nullptr || level < 0 || level >= kMaxLevels || !has_plain_texels(format)) return false;
  for (size_t i = 0; i < 3; ++i) {
    const bool is_layers = i != 0 && i == kind->layers;
    if (sizes[i] < 1 || sizes[i] > (is_layers ? model.limit(GL_MAX_ARRAY_TEXTURE_LAYERS)
                                              : model.limit(kind->max_size) >> level))
      return false;
  }
  return sizes[0] * sizes[1] * sizes[2] <= kPlainTexels;
}

void depend_on_shape(Prediction& call, GLenum target, const Sizes& sizes) {
  const Target* kind = find_target(target);
  if (kind != nullptr && kind->max_size == GL_MAX_CUBE_MAP_TEXTURE_SIZE)
    call.depend(sizes[0] == sizes[1], sizes[2] % 6);
  if (call.model.info.api != Api::kGles || call.model.info.has_state(GL_PIXEL_PACK_BUFFER_BINDING)) return;
  for (const int64_t size : sizes) call.depend(std::has_single_bit(static_cast<uint64_t>(size)));
}

Slot image_slot(Prediction& call, const TextureUse& texture, int64_t level, GLenum format, const Sizes& sizes,
                GLint border, Signature how) {
  Slot slot{Signature::of(format, how),
            true,
            {static_cast<double>(sizes[0]), static_cast<double>(sizes[1]), static_cast<double>(sizes[2])}};
  if (border == 0 && !texture.is_proxy && is_plain(call.model, texture.target, level, format, sizes))
    return slot;
  return Slot::known_by(Signature::of(slot.signature, sizes[0], sizes[1], sizes[2], border, level));
}

void halve(GLenum target, Sizes& sizes) {
  const Target* kind = find_target(target);
  for (size_t i = 0; i < 3; ++i)
    sizes[i] = i != 0 && kind != nullptr && i == kind->layers ? sizes[i] : std::max<int64_t>(1, sizes[i] / 2);
}

Sizes sizes_of(const Slot& image) { return {image.name(0), image.name(1), image.name(2)}; }

// Nothing if it is not known.
std::optional<int64_t> level_parameter(Prediction& call, Record& texture, GLenum pname, int64_t unset) {
  const Slot& slot = depend_on(call, texture, field(Family::kParameter, pname));
  if (slot.signature.is_default()) return unset;
  return slot.has_value && slot.value[0] == std::floor(slot.value[0]) && std::abs(slot.value[0]) < 1e9
             ? std::optional(static_cast<int64_t>(slot.value[0]))
             : std::nullopt;
}

void bind_to_unit(Prediction& call, uint32_t unit, const Target& target, GLuint name) {
  write_state(call, target.binding,
              Slot::naming(name, name != 0 ? call.model.shared->find_or_add(kTexture, name).shared_from_this()
                                           : nullptr),
              unit);
}

}  // namespace

TextureUse texture_of(Prediction& call, int64_t texunit, int64_t name, int64_t target, bool is_ext) {
  const Target* kind = find_target(target);
  call.depend(target);
  if (kind != nullptr && kind->proxy == target) {
    call.depend(name == 0, texunit);
    // A display list does not record these, but runs them at once.
    if (call.model.pointers.list_mode == 0 && !call.is_replaying())
      return {*call.model.proxy_textures, kind->proxy, true};
    call.model.proxy_textures->forget();
    return {call.nothing(), kind->proxy, true};
  }
  if (target == kNone) {
    Record& record = find_object(call, kTexture, name);
    return {record, call.read(record, kExists).name(1)};
  }
  if (kind == nullptr) return {call.nothing(), GL_NONE};
  Record* record = name == kNone ? bound_object(call, kTexture, kind->binding, unit_of(call, texunit))
                   : name == 0   ? nullptr
                   : is_ext      ? &find_or_make(call, kTexture, name, kind->target)
                                 : &find_object(call, kTexture, name);
  call.depend(record != nullptr);
  // Mesa shares the default textures, and the specification does not.
  if (record == nullptr)
    record = &as_own(call, call.model.shared->find_or_add(kTexture, uint64_t{kind->target} << 32));
  return {*record, static_cast<GLenum>(target)};
}

const Slot& image_of(Prediction& call, Record& texture, GLenum target, int64_t level) {
  // GL_GENERATE_MIPMAP may have made it anew at any time.
  if (level > 0 && !call.read(texture, kMipmaps).is_zero())
    return call.nothing().slots[kSource] = Slot::unknown();
  return call.read(texture, image_field(target, level));
}

void depend_on_all_images(Prediction& call, Record& texture) {
  Signature all = texture.forgotten;
  for (const auto& [field, slot] : texture.slots) {
    const bool counts = family_of(field) == Family::kImage || field == kImmutable ||
                        (family_of(field) == Family::kParameter &&
                         is_any(name_of(field), {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL}));
    if (counts)
      all.toggle(
          Signature::of(field, call.note_input(slot).signature, slot.value[0], slot.value[1], slot.value[2]));
  }
  call.depend(call.read(texture, kMipmaps).is_zero() ? all : Signature::unique());
}

void whole_texture(Prediction& call, GLuint name) {
  depend_on_all_images(call, find_object(call, kTexture, name));
}

void whole_image(Prediction& call, GLenum target, GLuint name) {
  call.depend(target);
  depend_on_all_images(call, find_object(call, proto::kind_of_object(target), name));
}

void bind_texture(Prediction& call, int64_t texunit, GLenum target, GLuint name) {
  const Target* kind = find_target(target);
  if (name != 0)
    call.write(call.model.shared->find_or_add(kTexture, name), kExists, Slot::holding(kObject, target));
  if (kind != nullptr) bind_to_unit(call, unit_of(call, texunit), *kind, name);
}

void bind_by_name(Prediction& call, GLuint first, GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; i < count && i <= 0xFFFF; ++i) {
    const GLuint name = names != nullptr ? names[i] : 0;
    const Slot& exists = call.steer(call.read(find_object(call, kTexture, name), kExists));
    for (const Target& target : kTargets) {
      if (!exists.has_value) {
        write_state(call, target.binding, Slot::unknown(), first + i);
      } else if (name == 0 || exists.name(1) == target.target) {
        bind_to_unit(call, first + i, target, name);
      }
    }
  }
}

void bind_samplers(Prediction& call, GLuint first, GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; i < count && i <= 0xFFFF; ++i)
    write_state(call, GL_SAMPLER_BINDING, Slot::naming(names != nullptr ? names[i] : 0, nullptr), first + i);
}

void definable(Prediction& call, const TextureUse& texture, GLint level, GLenum format, ImageSize size,
               GLint border) {
  const Sizes sizes = {size.width, size.height, size.depth};
  call.depend(format, border);
  depend_on(call, texture.record, kImmutable);
  if (border != 0 || !is_plain(call.model, texture.target, level, format, sizes))
    return call.depend(level, size.width, size.height, size.depth);
  call.depend(level > 0);
  depend_on_shape(call, texture.target, sizes);
}

void define_image(Prediction& call, const TextureUse& texture, GLint level, GLenum format, ImageSize size,
                  GLint border, Signature how) {
  // It may take the format of the level before.
  if (level > 0) how.add(call.read(texture.record, image_field(texture.target, level - 1)).signature);
  call.write(texture.record, image_field(texture.target, level),
             image_slot(call, texture, level, format, {size.width, size.height, size.depth}, border, how));
}

void storable(Prediction& call, const TextureUse& texture, GLsizei levels, GLenum format, ImageSize size) {
  definable(call, texture, 0, format, size, 0);
  const Target* kind = find_target(texture.target);
  const size_t layers = kind != nullptr ? kind->layers : 0;
  const int64_t longest = std::max({size.width, layers != 1 ? size.height : 1, layers != 2 ? size.depth : 1});
  const bool is_plain =
      levels >= 1 && longest >= 1 && levels <= static_cast<int>(std::bit_width(static_cast<uint64_t>(longest)));
  is_plain ? call.depend(levels > 1) : call.depend(levels, longest);
}

void define_storage(Prediction& call, const TextureUse& texture, GLsizei levels, GLenum format, ImageSize size,
                    Signature how) {
  if (texture.target == GL_NONE) return texture.record.forget();
  Sizes sizes = {size.width, size.height, size.depth};
  how.add(texture.is_proxy ? levels : 0, true);
  for (int64_t level = 0; level < kMaxLevels; ++level, halve(texture.target, sizes)) {
    const Slot image = level < levels ? image_slot(call, texture, level, format, sizes, 0, how) : Slot();
    for_each_face(texture.target, [&](GLenum face) {
      // Drivers differ on what becomes of the levels after the last.
      const bool was_defined = !call.read(texture.record, image_field(face, level)).signature.is_default();
      call.write(texture.record, image_field(face, level),
                 level >= levels && was_defined ? Slot::unknown() : image);
    });
  }
  const Target* kind = find_target(texture.target);
  const int64_t layers = kind == nullptr || kind->layers == 0 ? 0
                         : kind->layers == 1                  ? size.height
                                                              : size.depth;
  if (!texture.is_proxy) call.write(texture.record, kImmutable, Slot::holding(levels, layers));
}

void inside(Prediction& call, const TextureUse& texture, GLint level, ImageSize offset, ImageSize size) {
  const Slot& image = image_of(call, texture.record, texture.target, level);
  const Sizes starts = {offset.width, offset.height, offset.depth};
  const Sizes sizes = {size.width, size.height, size.depth};
  bool is_inside = image.has_value && !image.signature.is_default();
  for (size_t i = 0; i < 3; ++i)
    is_inside = is_inside && starts[i] >= 0 && sizes[i] >= 1 && starts[i] + sizes[i] <= sizes_of(image)[i];
  call.depend(image.signature, is_inside);
  if (is_inside) return;
  call.depend(level, starts[0], starts[1], starts[2], sizes[0], sizes[1], sizes[2]);
  depend_on_all_images(call, texture.record);
}

void packable(Prediction& call, const TextureUse& texture, GLint level, GLenum format, GLenum type,
              const void* pixels) {
  // The program waits for a read into its memory anyway.
  if (bound_buffer(call, GL_PIXEL_PACK_BUFFER) == 0 ||
      !is_any(texture.target, {GL_TEXTURE_2D, GL_TEXTURE_RECTANGLE}))
    return call.doubt();
  const Slot& image = image_of(call, texture.record, texture.target, level);
  if (!image.has_value || image.signature.is_default()) return call.doubt();
  call.depend(image.signature);
  fits_pack_buffer(call, {2, sizes_of(image)[0], sizes_of(image)[1], 1}, format, type, pixels);
}

void has_base(Prediction& call, const TextureUse& texture) {
  const std::optional<int64_t> base = level_parameter(call, texture.record, GL_TEXTURE_BASE_LEVEL, 0);
  const std::optional<int64_t> last = level_parameter(call, texture.record, GL_TEXTURE_MAX_LEVEL, 1000);
  if (base != 0 || !last || texture.target == GL_TEXTURE_CUBE_MAP || texture.target == GL_NONE)
    return depend_on_all_images(call, texture.record);
  const Slot& image = depend_on(call, texture.record, image_field(texture.target, 0));
  depend_on_shape(call, texture.target, sizes_of(image));
}

void generate_levels(Prediction& call, const TextureUse& texture) {
  if (const Slot& immutable = call.read(texture.record, kImmutable);
      immutable.has_value && !immutable.is_zero())
    return;
  if (texture.target == GL_NONE) return texture.record.forget();
  const std::optional<int64_t> base = level_parameter(call, texture.record, GL_TEXTURE_BASE_LEVEL, 0);
  const std::optional<int64_t> last = level_parameter(call, texture.record, GL_TEXTURE_MAX_LEVEL, 1000);
  for_each_face(texture.target, [&](GLenum face) {
    Slot image = image_of(call, texture.record, face, base.value_or(0));
    const bool is_known = base && last && image.has_value && !image.signature.is_default() &&
                          call.read(texture.record, kImmutable).has_value;
    Sizes sizes = sizes_of(image);
    for (int64_t level = is_known ? *base + 1 : 1; level < kMaxLevels && (!is_known || level <= *last);
         ++level) {
      const Sizes larger = sizes;
      halve(face, sizes);
      if (is_known && sizes == larger) break;
      std::ranges::transform(sizes, image.value.begin(),
                             [](int64_t each) { return static_cast<double>(each); });
      call.write(texture.record, image_field(face, level), is_known ? image : Slot::unknown());
    }
  });
}

void get_format(Prediction& call, GLenum target, GLenum format, GLenum pname, GLsizei count, Output output) {
  constexpr uint32_t kEnough = 32;
  call.depend(target, format, pname, output.type);
  // With room for all the values, it does not matter how much more there is.
  uint64_t bytes = 0;
  const auto whole = call.reply_with(kEnough);
  proto::Reader reply(whole ? proto::as_bytes(*whole) : proto::Bytes());
  if (whole)
    proto::read_runs(reply, UINT64_MAX, [&](uint64_t at, proto::Bytes run) { bytes = at + run.size(); });
  call.depend(whole && count > 0 && bytes <= count * uint64_t{output.type == Output::kInteger ? 4U : 8U}
                  ? int64_t{kEnough}
                  : count);
  if (!is_any(pname, {GL_NUM_SAMPLE_COUNTS, GL_SAMPLES}))
    return call.vary(1, [] { return Lists{all_formats(), {}, {}}; });
  call.vary(1, [] { return Lists{all_formats(), {GL_NUM_SAMPLE_COUNTS, GL_SAMPLES}, {kEnough}}; });
}

void get_level_parameter(Prediction& call, const TextureUse& texture, GLint level, GLenum pname,
                         Output output) {
  // A buffer texture's size is its buffer's.
  if (texture.target == GL_TEXTURE_BUFFER || texture.target == GL_NONE) return call.doubt();
  const bool is_whole_cube = texture.target == GL_TEXTURE_CUBE_MAP;
  const Slot& image =
      image_of(call, texture.record, is_whole_cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : texture.target, level);
  const bool is_defined = image.has_value && !image.signature.is_default();
  const size_t axis = pname == GL_TEXTURE_WIDTH    ? 0
                      : pname == GL_TEXTURE_HEIGHT ? 1
                      : pname == GL_TEXTURE_DEPTH  ? 2
                                                   : 3;
  call.vary(1, [] {
    return Lists{{GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH, GL_TEXTURE_INTERNAL_FORMAT,
                  GL_TEXTURE_RED_SIZE, GL_TEXTURE_GREEN_SIZE, GL_TEXTURE_BLUE_SIZE, GL_TEXTURE_ALPHA_SIZE,
                  GL_TEXTURE_DEPTH_SIZE, GL_TEXTURE_LUMINANCE_SIZE, GL_TEXTURE_COMPRESSED}};
  });
  call.depend(pname, output.type, is_defined ? -1 : int64_t{level} - INT32_MIN);
  if (!(is_defined && axis < 3 && answer_with(call, output, image.value[axis])))
    call.depend(image.signature, axis < 3 ? image.value[axis] : 0);
}

}  // namespace glrelay::client::rules
