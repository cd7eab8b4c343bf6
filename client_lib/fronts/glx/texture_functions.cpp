// GLX_EXT_texture_from_pixmap. Binding copies the pixmap, which the extension allows: what X draws there while
// it is bound is undefined.
#include <glrelay/gl.h>

#include <array>

#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"

namespace glrelay::glx {
namespace {

// Sets the unpack state for tightly packed memory, and puts the program's back afterwards.
class PlainUnpacking {
 public:
  PlainUnpacking() {
    gl::GetIntegerv(GL_PIXEL_UNPACK_BUFFER_BINDING, &buffer_);
    for (size_t i = 0; i < kNames.size(); ++i) gl::GetIntegerv(kNames[i], &values_[i]);
    set(0, {4, 0, 0, 0});
  }
  PlainUnpacking(const PlainUnpacking&) = delete;
  PlainUnpacking& operator=(const PlainUnpacking&) = delete;
  ~PlainUnpacking() { set(buffer_, values_); }

 private:
  static constexpr std::array<GLenum, 4> kNames = {GL_UNPACK_ALIGNMENT, GL_UNPACK_ROW_LENGTH,
                                                   GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS};

  static void set(GLint buffer, const std::array<GLint, 4>& values) {
    gl::BindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    for (size_t i = 0; i < kNames.size(); ++i) gl::PixelStorei(kNames[i], values[i]);
  }

  GLint buffer_ = 0;
  std::array<GLint, 4> values_{};
};

std::shared_ptr<GlxDrawable> bindable(Objects& all, Display* dpy, GLXDrawable id, int buffer) {
  const auto& drawables = all.display(dpy).drawables;
  const auto found = drawables.find(id);
  if (found == drawables.end() || found->second->kind != DrawableKind::kPixmap)
    throw XFailure{kBadPixmap, true, id};
  if (buffer != GLX_FRONT_LEFT_EXT) throw XFailure{BadValue};
  return found->second;
}

// The first row is the top one, as GLX_Y_INVERTED_EXT says.
void upload(const GlxDrawable& pixmap, Image& image) {
  const bool has_alpha = pixmap.texture_format != GLX_TEXTURE_FORMAT_RGB_EXT;
  const uint32_t opaque = has_alpha && pixmap.presenter->shows_alpha() ? 0 : 0xFF000000;
  // OpenGL ES takes neither BGRA, nor RGBA pixels for an RGB texture.
  for (uint32_t& pixel : image.pixels)
    pixel = opaque | (pixel & 0xFF00FF00) | (pixel >> 16 & 255) | (pixel & 255) << 16;
  const guest::Call may_call_gl(guest::Place::kBetweenCalls);
  const PlainUnpacking plain;
  gl::TexImage2D(pixmap.texture_target == GLX_TEXTURE_2D_EXT ? GL_TEXTURE_2D : GL_TEXTURE_RECTANGLE, 0,
                 has_alpha || current.is_gles ? GL_RGBA : GL_RGB, image.size.width, image.size.height, 0,
                 GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
  if (pixmap.has_mipmaps && pixmap.texture_target == GLX_TEXTURE_2D_EXT) gl::GenerateMipmap(GL_TEXTURE_2D);
}

void bind_tex_image(Display* dpy, GLXDrawable id, int buffer, const int* /*attributes*/) {
  entry(dpy, kVendorPrivate, [&](Objects& all) {
    const auto pixmap = bindable(all, dpy, id, buffer);
    if (current.display == nullptr) return;
    if (pixmap->surface) {
      const guest::Call may_call_gl(guest::Place::kBetweenCalls);
      client::finish_and_wait();
      client::settle_frames(true);
    }
    // A compositor can find a window's pixmap gone at any time.
    if (std::optional<Image> image = all.display(dpy).x->read(pixmap->x_id)) upload(*pixmap, *image);
  });
}

void release_tex_image(Display* dpy, GLXDrawable id, int buffer) {
  if (!vendor::is_skipped("glXReleaseTexImageEXT"))
    entry(dpy, kVendorPrivate, [&](Objects& all) { bindable(all, dpy, id, buffer); });
}

}  // namespace

std::vector<Function> texture_functions() {
  return {function("glXBindTexImageEXT", bind_tex_image), function("glXReleaseTexImageEXT", release_tex_image)};
}

}  // namespace glrelay::glx
