// The sizes that the program has given its textures' images, or has been told, and which texture each call
// means. The smaller of the two says how large an array the program has for an image.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "proto/image_source.h"
#include "proto/sizes/pixel_layout.h"

namespace glrelay::client {

// A call's parameters, of which those that it lacks are proto::kNone.
struct TextureName {
  int64_t unit;
  int64_t texture;
  int64_t target;
};

// A share group's. Renderbuffers are here too, since an EGL image can make a texture of one.
struct TextureSizes {
  // Width, height, depth, and the bytes of a compressed image.
  using Sizes = std::array<int32_t, 4>;

  struct Image {
    Sizes given = {};
    GLenum format = GL_NONE;
    int32_t border = 0;
    Sizes told = {INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX};
  };

  struct Texture {
    GLenum target = GL_NONE;
    int32_t base_level = 0;
    int32_t max_level = 1000;
    bool makes_mipmaps = false;
    // By the face of a cube map, and the level.
    std::map<std::pair<uint8_t, uint8_t>, Image> images;
  };

  std::mutex mutex;
  std::unordered_map<uint64_t, Texture> textures;
};

class GivenTextures {
 public:
  explicit GivenTextures(TextureSizes& sizes) : sizes_(sizes) {}

  int64_t image_bytes(TextureName name, GLint level, const proto::PixelStore& pack, GLenum format, GLenum type);
  int64_t compressed_bytes(TextureName name, GLint level, const proto::PixelStore& pack);

  void choose_unit(GLenum unit);
  void bind(int64_t unit, GLenum target, GLuint texture);
  // Each to the target that it has. Null stands for zeros.
  void bind_by_name(GLuint first, GLsizei count, const GLuint* textures);
  void push(GLbitfield mask);
  void pop();
  void create(GLenum target, GLsizei count, const GLuint* textures);
  void remove(GLsizei count, const GLuint* textures);

  // `bytes` is for a compressed upload.
  void define(TextureName name, GLint level, GLenum format, proto::ImageSize size, GLint border,
              GLsizei bytes = 0);
  void define_levels(TextureName name, GLsizei levels, GLenum format, proto::ImageSize size);
  void define_view(GLuint view, GLenum target, GLuint original, GLenum format, GLuint first_level,
                   GLuint levels, GLuint first_layer, GLuint layers);
  void make_mipmaps(TextureName name);
  static bool follows(GLenum pname) {
    return pname == GL_TEXTURE_BASE_LEVEL || pname == GL_TEXTURE_MAX_LEVEL || pname == GL_GENERATE_MIPMAP;
  }
  void set_parameter(TextureName name, GLenum pname, int32_t value);
  void note_told(TextureName name, GLint level, GLenum pname, int32_t value);

  // The bound renderbuffer is proto::kNone.
  void bind_renderbuffer(GLuint name) { renderbuffer_ = name; }
  void define_renderbuffer(int64_t name, proto::ImageSize size);
  void remove_renderbuffers(GLsizei count, const GLuint* names);
  // EGL images belong to the process. These two may be called from any thread.
  void note_egl_image(uint32_t image, const proto::ImageSource& source);
  static void forget_egl_image(uint32_t image);
  static proto::ImageSize egl_image_size(const void* image);

 private:
  static constexpr size_t kTargets = 8;

  struct Bindings {
    uint32_t unit = 0;
    std::vector<std::array<GLuint, kTargets>> units;
  };

  // With the lock held. Null for a proxy, and for what cannot be read back.
  TextureSizes::Texture* find(TextureName name);
  // What the program may take the image to be. A whole cube map has a depth of 6.
  std::pair<proto::ImageSize, TextureSizes::Image> image_of(TextureName name, GLint level);
  GLuint& binding(uint32_t unit, size_t target);

  TextureSizes& sizes_;
  Bindings bindings_;
  // Empty for a level that has not saved the bindings.
  std::vector<std::optional<Bindings>> stack_;
  GLuint renderbuffer_ = 0;
};

}  // namespace glrelay::client
