#include "render_core/effects/queries/read_back.h"

#include <cmath>

#include "proto/sizes/pixel_layout.h"

namespace glrelay::render {

bool read_packed(Context& context, proto::Area area, GLenum format, GLenum type, void* pixels) {
  std::vector<std::pair<GLenum, GLint>> store;
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    if (context.has_state(field.pack)) store.emplace_back(field.pack, field.pack == GL_PACK_ALIGNMENT ? 1 : 0);
  }
  const GLenum invert = context.has_state(GL_PACK_INVERT_MESA) ? GL_PACK_INVERT_MESA : kPackReverseRowOrder;
  if (context.has_state(invert)) store.emplace_back(invert, GL_FALSE);
  const auto exchange_store = [&] {
    for (auto& [pname, value] : store) gl.PixelStorei(pname, std::exchange(value, Context::integer(pname)));
  };
  return context.quietly([&] {
    const GLuint buffer = context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING);
    if (buffer != 0) gl.BindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    exchange_store();
    gl.ReadPixels(area.left, area.bottom, area.width(), area.height(), format, type, pixels);
    exchange_store();
    if (buffer != 0) gl.BindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
  });
}

pixels::SharedPicture read_picture(Context& context, proto::Area area) {
  const auto picture = std::make_shared<pixels::Picture>(area.width(), area.height());
  if (!context.outside_begin_end()) return picture;
  context.framebuffer.begin_read(DefaultFramebuffer::Read::kPlain, false);
  // OpenGL ES reads a buffer of floats only as floats.
  if (!read_packed(context, area, GL_RGBA, GL_UNSIGNED_BYTE, picture->pixels.data())) {
    std::vector<GLfloat> floats(4 * picture->pixels.size());
    read_packed(context, area, GL_RGBA, GL_FLOAT, floats.data());
    std::ranges::transform(floats, reinterpret_cast<uint8_t*>(picture->pixels.data()), [](GLfloat value) {
      return value > 0 ? std::lround(255 * std::min(value, 1.0F)) : 0;
    });
  }
  context.framebuffer.end_read();
  for (uint32_t& pixel : picture->pixels)
    pixel = (pixel & 0xFF00FF00) | (pixel >> 16 & 0xFF) | (pixel & 0xFF) << 16;
  return picture;
}

}  // namespace glrelay::render
