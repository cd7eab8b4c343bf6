#include "render_core/gl/read_back.h"

#include <cmath>

#include "proto/protocol.h"
#include "proto/sizes/pixel_layout.h"
#include "proto/wire/byte_runs.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {

namespace {

void note_read(Context& context, proto::Area area, GLenum format) {
  if (proto::is_color_format(format) && !area.empty() &&
      std::max(area.width(), area.height()) <= proto::kMaxSurfaceSize)
    context.read_colors = area;
}

// Reads the surface as it is stored. The context is a compatibility or a core one, with no list open.
bool read_unchanged(Context& context, proto::Area area, GLenum format, GLenum type, void* pixels) {
  const bool transfers = context.api() == Api::kCompatibility;
  std::vector<std::pair<GLenum, GLfloat>> transfer;
  for (const GLenum pname : {GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE, GL_DEPTH_SCALE})
    transfer.emplace_back(pname, 1);
  for (const GLenum pname : {GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS, GL_DEPTH_BIAS,
                             GL_MAP_COLOR, GL_MAP_STENCIL, GL_INDEX_SHIFT, GL_INDEX_OFFSET})
    transfer.emplace_back(pname, 0);
  GLenum buffer = driver_token(context.framebuffer.zero.names(Side::kRead), GL_FRONT, true);
  GLenum clamps = GL_FALSE;
  const auto exchange_state = [&] {
    for (auto& [pname, value] : std::span(transfer).first(transfers ? transfer.size() : 0)) {
      const GLfloat wanted = value;
      gl.GetFloatv(pname, &value);
      if (value != wanted) gl.PixelTransferf(pname, wanted);
    }
    gl.ReadBuffer(std::exchange(buffer, Context::integer(GL_READ_BUFFER)));
    if (type == GL_FLOAT)
      gl.ClampColor(GL_CLAMP_READ_COLOR, std::exchange(clamps, Context::integer(GL_CLAMP_READ_COLOR)));
  };
  bool has_read = false;
  context.framebuffer.zero.while_bound([&] {
    exchange_state();
    has_read = read_packed(context, area, format, type, pixels);
    exchange_state();
  });
  return has_read;
}

}  // namespace

pixels::ArrayShape image_shape(GLenum format, GLenum type, uint64_t row_stride) {
  const uint32_t pixel = proto::pixel_bytes(format, type);
  if (pixel == 0 || row_stride > UINT32_MAX) return {};
  // Zero for a type that holds a whole pixel.
  const uint32_t component = type == GL_UNSIGNED_INT_8_8_8_8 || type == GL_UNSIGNED_INT_8_8_8_8_REV
                                 ? 1
                                 : proto::pixel_bytes(GL_RED, type);
  return {std::min(component != 0 ? component : pixel, 4U), pixel, static_cast<uint32_t>(row_stride)};
}

bool read_packed(Context& context, const std::function<void()>& read) {
  std::vector<std::pair<GLenum, GLint>> store;
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    if (context.has_state(field.pack)) store.emplace_back(field.pack, field.pack == GL_PACK_ALIGNMENT ? 1 : 0);
  }
  const GLenum invert = context.has_state(GL_PACK_INVERT_MESA) ? GL_PACK_INVERT_MESA : kPackReverseRowOrder;
  if (context.has_state(invert)) store.emplace_back(invert, GL_FALSE);
  if (context.api() != Api::kGles) store.emplace_back(GL_PACK_SWAP_BYTES, GL_FALSE);
  const auto exchange_store = [&] {
    for (auto& [pname, value] : store) gl.PixelStorei(pname, std::exchange(value, Context::integer(pname)));
  };
  return context.quietly([&] {
    const GLuint buffer = context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING);
    if (buffer != 0) gl.BindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    exchange_store();
    read();
    exchange_store();
    if (buffer != 0) gl.BindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
  });
}

bool read_packed(Context& context, proto::Area area, GLenum format, GLenum type, void* pixels) {
  return read_packed(context, [&] {
    gl.ReadPixels(area.left, area.bottom, area.width(), area.height(), format, type, pixels);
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

void handle::ReadPixels(Context& context, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                        GLenum type, void* pixels) {
  gl.ReadPixels(x, y, width, height, format, type, pixels);
  note_read(context, proto::Area::sized(x, y, width, height), format);
}

void handle::ReadnPixels(Context& context, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                         GLenum type, GLsizei bufSize, void* data) {
  gl.ReadnPixels(x, y, width, height, format, type, bufSize, data);
  note_read(context, proto::Area::sized(x, y, width, height), format);
}

void hook::framebuffer_was_read(Context& context) {
  context.framebuffer.end_read();
  if (const std::optional<proto::Area> area = std::exchange(context.read_colors, std::nullopt))
    context.output().note_read_back([&] {
      // It is only for a look, and not worth much memory.
      return area->width() * area->height() <= 1 << 24 ? read_picture(context, *area) : nullptr;
    });
}

void raw::ReadPicture(Context& context, const own::ReadPicture& command) {
  const auto area = proto::Area::sized(command.x, command.y, command.width, command.height);
  if (area.empty() || std::max(area.width(), area.height()) > proto::kMaxSurfaceSize)
    throw proto::ProtocolError("its picture is empty, or larger than any surface");
  proto::Writer& out = context.start_reply();
  if (!context.output().is_replayed &&
      20 * area.width() * area.height() <=
          static_cast<int64_t>(std::min<uint64_t>(context.scratch.limit(), INT64_MAX))) {
    out.bytes(std::as_bytes(std::span(read_picture(context, area)->pixels)));
    context.output().reply_shape = image_shape(GL_BGRA, GL_UNSIGNED_BYTE, 4 * area.width());
  }
  context.send_reply();
}

void raw::ReadSurface(Context& context, const own::ReadSurface& command) {
  const GLenum format = command.format, type = command.type;
  Surface* surface = context.framebuffer.surface(Side::kRead);
  if (surface == nullptr || surface->request().double_buffered || context.api() == Api::kGles ||
      context.output().is_replayed || !context.outside_begin_end() ||
      (context.list_mode != 0 && !context.can_split_list())) {
    const proto::RunWriter none(context.start_reply());
    return context.send_reply();
  }
  const auto area = proto::Area::sized(0, 0, surface->request().width, surface->request().height);
  const uint64_t row = proto::pixel_bytes(format, type) * area.width();
  const uint64_t size = row * area.height();
  context.scratch.reset();
  std::byte* const lent = context.output().lend_for_reply(size, size);
  std::byte* const pixels = lent != nullptr ? lent : context.scratch.take(size);
  bool has_read = false;
  if (size != 0) context.outside_list([&] { has_read = read_unchanged(context, area, format, type, pixels); });
  proto::RunWriter runs(context.start_reply(), lent != nullptr);
  if (has_read) runs.add(0, {pixels, size});
  context.output().reply_shape = image_shape(format, type, row);
  context.send_reply();
  if (has_read && proto::is_color_format(format))
    context.output().note_read_back([&] { return surface->pixels(ColorBuffer::kFront); });
}

}  // namespace glrelay::render
