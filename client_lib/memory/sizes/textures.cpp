#include "client_lib/memory/sizes/textures.h"

#include <algorithm>
#include <utility>

#include "os/forks.h"
#include "proto/sizes/compressed_blocks.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

using proto::kNone;
using Texture = TextureSizes::Texture;
using Image = TextureSizes::Image;

constexpr int kLevels = 20;
constexpr uint32_t kUnits = 256;
constexpr size_t kStackDepth = 16;

constexpr std::array<GLenum, 8> kReadable = {
    GL_TEXTURE_2D,        GL_TEXTURE_1D,       GL_TEXTURE_3D,       GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_RECTANGLE, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY};

bool is_face(int64_t target) {
  return target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

uint8_t face_of(int64_t target) { return is_face(target) ? target - GL_TEXTURE_CUBE_MAP_POSITIVE_X : 0; }
uint8_t faces_of(const Texture& texture) { return texture.target == GL_TEXTURE_CUBE_MAP ? 6 : 1; }

size_t index_of(int64_t target) {
  return std::ranges::find(kReadable, is_face(target) ? GL_TEXTURE_CUBE_MAP : target) - kReadable.begin();
}

// Which size counts layers. For a texture that has none, that is none of the three.
size_t layer_axis(GLenum target) {
  if (target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP_ARRAY) return 2;
  return target == GL_TEXTURE_1D_ARRAY ? 1 : 3;
}

uint64_t default_key(size_t target) { return uint64_t{target + 1} << 32; }
uint64_t renderbuffer_key(GLuint name) { return uint64_t{1} << 40 | name; }

Image make_image(GLenum format, proto::ImageSize size, int32_t border = 0, int32_t bytes = 0) {
  return {{static_cast<int32_t>(size.width), static_cast<int32_t>(size.height),
           static_cast<int32_t>(size.depth), bytes},
          format,
          border};
}

void derive_levels(Texture& texture, uint8_t face, int base, int last) {
  const auto found = base < kLevels ? texture.images.find({face, base}) : texture.images.end();
  if (found == texture.images.end()) return;
  Image image{found->second.given, found->second.format, found->second.border};
  image.given[3] = 0;
  for (int level = base + 1; level <= last && level < kLevels; ++level) {
    const TextureSizes::Sizes larger = image.given;
    for (size_t axis = 0; axis < 3; ++axis) {
      const int32_t inner = image.given[axis] - 2 * image.border;
      if (axis != layer_axis(texture.target) && inner > 1) image.given[axis] -= inner - inner / 2;
    }
    if (image.given == larger) return;
    texture.images[{face, level}] = image;
  }
}

struct EglImages {
  std::mutex mutex;
  std::unordered_map<uint64_t, proto::ImageSize> sizes;
};

int64_t bounded(uint64_t bytes) { return static_cast<int64_t>(std::min<uint64_t>(bytes, INT64_MAX)); }

}  // namespace

GLuint& GivenTextures::binding(uint32_t unit, size_t target) {
  if (bindings_.units.size() <= unit) bindings_.units.resize(unit + 1);
  return bindings_.units[unit][target];
}

Texture* GivenTextures::find(TextureName name) {
  if (name.target == kNone) {
    const auto found = sizes_.textures.find(name.texture);
    return found != sizes_.textures.end() && index_of(found->second.target) < kTargets ? &found->second
                                                                                       : nullptr;
  }
  const size_t target = index_of(name.target);
  const auto unit = static_cast<uint32_t>(name.unit != kNone ? name.unit - GL_TEXTURE0 : bindings_.unit);
  if (target == kTargets || unit >= kUnits) return nullptr;
  const uint64_t key = name.texture != kNone ? name.texture : binding(unit, target);
  Texture& texture = sizes_.textures[key != 0 ? key : default_key(target)];
  if (texture.target == GL_NONE) texture.target = kReadable[target];
  return texture.target == kReadable[target] ? &texture : nullptr;
}

std::pair<proto::ImageSize, Image> GivenTextures::image_of(TextureName name, GLint level) {
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = level >= 0 && level < kLevels ? find(name) : nullptr;
  if (texture == nullptr) return {};
  const Image image = texture->images[{face_of(name.target), level}];
  const auto side = [&](size_t axis) { return std::min(image.given[axis], image.told[axis]); };
  const int faces = is_face(name.target) ? 1 : faces_of(*texture);
  const bool is_deep = faces > 1 || texture->target == GL_TEXTURE_3D || layer_axis(texture->target) == 2;
  return {{is_deep                            ? 3
           : texture->target == GL_TEXTURE_1D ? 1
                                              : 2,
           side(0), side(1), faces > 1 ? faces : side(2)},
          image};
}

int64_t GivenTextures::image_bytes(TextureName name, GLint level, const proto::PixelStore& pack, GLenum format,
                                   GLenum type) {
  proto::ImageSize size = image_of(name, level).first;
  // Drivers skip rows for a 1D image too, and may take the rows of a 1D array for images.
  size.dimensions = std::max(size.dimensions, 2);
  const uint64_t as_images =
      name.target == GL_TEXTURE_1D_ARRAY
          ? proto::pixel_layout(pack, {3, size.width, 1, size.height}, format, type).end()
          : 0;
  return bounded(std::max(proto::pixel_layout(pack, size, format, type).end(), as_images));
}

int64_t GivenTextures::compressed_bytes(TextureName name, GLint level, const proto::PixelStore& pack) {
  const auto [size, image] = image_of(name, level);
  const int64_t faces = size.depth > image.given[2] ? size.depth : 1;
  const uint64_t own =
      image.given[3] != 0 ? faces * image.given[3] : proto::block_image_bytes(image.format, size);
  return bounded(proto::compressed_bytes(pack, size, std::min(bounded(own), faces * image.told[3])));
}

void GivenTextures::choose_unit(GLenum unit) {
  if (unit - GL_TEXTURE0 < kUnits) bindings_.unit = unit - GL_TEXTURE0;
}

void GivenTextures::bind(int64_t unit, GLenum target, GLuint texture) {
  const std::lock_guard lock(sizes_.mutex);
  if (!is_face(target) && find({unit, texture, target}) != nullptr)
    binding(unit != kNone ? unit - GL_TEXTURE0 : bindings_.unit, index_of(target)) = texture;
}

void GivenTextures::bind_by_name(GLuint first, GLsizei count, const GLuint* textures) {
  const std::lock_guard lock(sizes_.mutex);
  for (GLsizei i = 0; i < count && uint64_t{first} + i < kUnits; ++i) {
    const GLuint name = textures != nullptr ? textures[i] : 0;
    for (size_t target = 0; target < kTargets && name == 0; ++target) binding(first + i, target) = 0;
    if (const Texture* texture = find({kNone, name, kNone}))
      binding(first + i, index_of(texture->target)) = name;
  }
}

void GivenTextures::push(GLbitfield mask) {
  if (stack_.size() < kStackDepth)
    stack_.push_back((mask & GL_TEXTURE_BIT) != 0 ? std::optional(bindings_) : std::nullopt);
}

void GivenTextures::pop() {
  if (stack_.empty()) return;
  if (std::optional<Bindings>& saved = stack_.back()) bindings_ = std::move(*saved);
  stack_.pop_back();
}

void GivenTextures::create(GLenum target, GLsizei count, const GLuint* textures) {
  const std::lock_guard lock(sizes_.mutex);
  for (GLsizei i = 0; i < count && textures != nullptr; ++i) find({kNone, textures[i], target});
}

void GivenTextures::remove(GLsizei count, const GLuint* textures) {
  const std::lock_guard lock(sizes_.mutex);
  for (GLsizei i = 0; i < count && textures != nullptr; ++i) {
    if (sizes_.textures.erase(textures[i]) == 0) continue;
    for (auto& unit : bindings_.units) std::ranges::replace(unit, textures[i], 0U);
  }
}

void GivenTextures::define(TextureName name, GLint level, GLenum format, proto::ImageSize size, GLint border,
                           GLsizei bytes) {
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = find(name);
  if (texture == nullptr || level < 0 || level >= kLevels || border < 0 || border > 1 || bytes < 0 ||
      std::min({size.width, size.height, size.depth}) < 0 || name.target == GL_TEXTURE_CUBE_MAP)
    return;
  const int dimensions = texture->target == GL_TEXTURE_1D                                       ? 1
                         : texture->target == GL_TEXTURE_3D || layer_axis(texture->target) == 2 ? 3
                                                                                                : 2;
  if (size.dimensions != dimensions) return;
  texture->images[{face_of(name.target), level}] = make_image(format, size, border, bytes);
  if (texture->makes_mipmaps && level == texture->base_level)
    derive_levels(*texture, face_of(name.target), level, texture->max_level);
}

void GivenTextures::define_levels(TextureName name, GLsizei levels, GLenum format, proto::ImageSize size) {
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = find(name);
  if (texture == nullptr || std::min<int64_t>({levels, size.width, size.height, size.depth}) < 1) return;
  texture->images.clear();
  for (uint8_t face = 0; face < faces_of(*texture); ++face) {
    texture->images[{face, 0}] = make_image(format, size);
    derive_levels(*texture, face, 0, levels - 1);
  }
}

void GivenTextures::define_view(GLuint view, GLenum target, GLuint original, GLenum format, GLuint first_level,
                                GLuint levels, GLuint first_layer, GLuint layers) {
  std::unique_lock lock(sizes_.mutex);
  Texture* whole = first_level < kLevels ? find({kNone, original, kNone}) : nullptr;
  if (whole == nullptr || view == 0) return;
  TextureSizes::Sizes sizes = whole->images[{0, first_level}].given;
  const size_t axis = layer_axis(whole->target);
  const int64_t its_layers = axis < 3 ? std::exchange(sizes[axis], 1) : faces_of(*whole);
  if (layer_axis(target) < 3)
    sizes[layer_axis(target)] = static_cast<int32_t>(std::clamp<int64_t>(its_layers - first_layer, 0, layers));
  lock.unlock();
  define_levels({kNone, view, target}, static_cast<GLsizei>(std::min<GLuint>(levels, kLevels)), format,
                {3, sizes[0], sizes[1], sizes[2]});
}

void GivenTextures::make_mipmaps(TextureName name) {
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = find(name);
  for (uint8_t face = 0; texture != nullptr && face < faces_of(*texture); ++face)
    derive_levels(*texture, face, texture->base_level, texture->max_level);
}

void GivenTextures::set_parameter(TextureName name, GLenum pname, int32_t value) {
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = find(name);
  if (texture == nullptr || value < 0) return;
  if (pname == GL_TEXTURE_BASE_LEVEL) texture->base_level = value;
  if (pname == GL_TEXTURE_MAX_LEVEL) texture->max_level = value;
  if (pname != GL_GENERATE_MIPMAP) return;
  texture->makes_mipmaps = value != 0;
  // The next change to the base level makes the levels that it lacks.
  Texture made = *texture;
  for (uint8_t face = 0; value != 0 && face < faces_of(made); ++face)
    derive_levels(made, face, made.base_level, made.max_level);
  texture->images.merge(made.images);
}

void GivenTextures::note_told(TextureName name, GLint level, GLenum pname, int32_t value) {
  constexpr std::array<GLenum, 4> kNames = {GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH,
                                            GL_TEXTURE_COMPRESSED_IMAGE_SIZE};
  const size_t axis = std::ranges::find(kNames, pname) - kNames.begin();
  if (axis == kNames.size() || level < 0 || level >= kLevels) return;
  const std::lock_guard lock(sizes_.mutex);
  Texture* texture = find(name);
  // A program asks about one face of a cube map for all six.
  for (uint8_t face = 0; texture != nullptr && face < faces_of(*texture); ++face) {
    Image& image = texture->images[{face, level}];
    if (image.given == texture->images[{face_of(name.target), level}].given)
      image.told[axis] = std::clamp(value, 0, image.told[axis]);
  }
}

void GivenTextures::define_renderbuffer(int64_t name, proto::ImageSize size) {
  const std::lock_guard lock(sizes_.mutex);
  if (std::min(size.width, size.height) >= 0)
    sizes_.textures[renderbuffer_key(name != kNone ? name : renderbuffer_)].images[{0, 0}] =
        make_image(0, size);
}

void GivenTextures::remove_renderbuffers(GLsizei count, const GLuint* names) {
  const std::lock_guard lock(sizes_.mutex);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) sizes_.textures.erase(renderbuffer_key(names[i]));
}

void GivenTextures::note_egl_image(uint32_t image, const proto::ImageSource& source) {
  constexpr uint32_t kEglRenderbuffer = 0x30B9;
  constexpr uint32_t kEglFirstFace = 0x30B3;
  auto& all = os::per_process<EglImages>();
  const std::scoped_lock lock(sizes_.mutex, all.mutex);
  const bool is_renderbuffer = source.target == kEglRenderbuffer;
  Texture& texture = sizes_.textures[is_renderbuffer ? renderbuffer_key(source.name) : source.name];
  const uint32_t face = source.target - kEglFirstFace < 6 ? source.target - kEglFirstFace : 0;
  const TextureSizes::Sizes& sizes = texture.images[{face, is_renderbuffer ? 0 : source.level}].given;
  all.sizes[image] = {2, sizes[0], sizes[1], 1};
}

void GivenTextures::forget_egl_image(uint32_t image) {
  auto& all = os::per_process<EglImages>();
  const std::lock_guard lock(all.mutex);
  all.sizes.erase(image);
}

proto::ImageSize GivenTextures::egl_image_size(const void* image) {
  auto& all = os::per_process<EglImages>();
  const std::lock_guard lock(all.mutex);
  const auto found = all.sizes.find(reinterpret_cast<uint64_t>(image));
  return found != all.sizes.end() ? found->second : proto::ImageSize{2, -1, -1, -1};
}

}  // namespace glrelay::client
