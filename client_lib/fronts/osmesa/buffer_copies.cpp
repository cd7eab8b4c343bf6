#include "client_lib/fronts/osmesa/buffer_copies.h"

#include <bit>

#include "proto/wire/byte_runs.h"

namespace glrelay::osmesa {
namespace {

// The rows from the bottom up, with no gaps. They last until the context's next reply, and are empty if the
// surface cannot be read now.
proto::Bytes read_surface(client::GlContext& context, GLenum format, GLenum type, size_t size) {
  context.link()->expect_large_reply();
  proto::Reader reply = context.stream.ask(proto::own::ReadSurface{format, type});
  proto::Bytes rows;
  proto::read_runs(
      reply, size, [&](uint64_t /*at*/, proto::Bytes run) { rows = run; }, context.stream.reply().lent);
  return rows.size() == size ? rows : proto::Bytes();
}

}  // namespace

std::optional<ColorLayout> color_layout(GLenum format, GLenum type) {
  if (format == kRgb565)
    return type == GL_UNSIGNED_SHORT_5_6_5 ? std::optional(ColorLayout{GL_RGB565, GL_RGB, type}) : std::nullopt;
  if (format == GL_COLOR_INDEX) return std::nullopt;
  const bool has_alpha = format != GL_RGB && format != kBgr;
  // With wide types, Mesa ignores the order of the channels.
  const GLenum channels = format == kBgr ? GL_BGR : has_alpha ? GL_RGBA : GL_RGB;
  const auto either = [&](GLenum with_alpha, GLenum without) { return has_alpha ? with_alpha : without; };
  if (type == GL_UNSIGNED_SHORT) return ColorLayout{either(GL_RGBA16, GL_RGB16), channels, type};
  if (type == GL_FLOAT) return ColorLayout{either(GL_RGBA32F, GL_RGB32F), channels, type};
  if (type != GL_UNSIGNED_BYTE) return std::nullopt;
  if (format == kArgb) return ColorLayout{0, GL_BGRA, GL_UNSIGNED_INT_8_8_8_8};
  return ColorLayout{either(0, GL_RGB8), format == kBgra ? GL_BGRA : channels, type};
}

void copy_colors(client::GlContext& context, const ColorBuffer& buffer) {
  const auto [width, height] = buffer.size;
  const ptrdiff_t pixel = proto::pixel_bytes(buffer.layout.format, buffer.layout.type);
  const ptrdiff_t row = pixel * width;
  const proto::Bytes rows = read_surface(context, buffer.layout.format, buffer.layout.type, row * height);
  const ptrdiff_t stride = buffer.row_length != 0 ? pixel * buffer.row_length : row;
  // From the top down, as Mesa does where rows overlap.
  for (ptrdiff_t y = height - 1; y >= 0 && !rows.empty(); --y)
    std::memcpy(static_cast<std::byte*>(buffer.memory) + stride * (buffer.is_y_up ? y : height - 1 - y),
                &rows[row * y], row);
}

size_t depth_bytes(const PixelFormat& format) {
  return format.depth_bits > 16 ? 4 : format.depth_bits != 0 ? 2 : format.stencil_bits != 0 ? 1 : 0;
}

void copy_depths(client::GlContext& context, const PixelFormat& format, std::span<std::byte> values) {
  const size_t size = depth_bytes(format);
  const bool has_stencil = format.stencil_bits != 0;
  const proto::Bytes rows = read_surface(context,
                                         size == 1     ? GL_STENCIL_INDEX
                                         : has_stencil ? GL_DEPTH_STENCIL
                                                       : GL_DEPTH_COMPONENT,
                                         size == 1     ? GL_UNSIGNED_BYTE
                                         : size == 2   ? GL_UNSIGNED_SHORT
                                         : has_stencil ? GL_UNSIGNED_INT_24_8
                                                       : GL_UNSIGNED_INT,
                                         values.size());
  if (size != 4) return void(std::ranges::copy(rows, values.begin()));
  for (size_t at = 0; at < rows.size(); at += size) {
    uint32_t value = 0;
    std::memcpy(&value, &rows[at], size);
    value = has_stencil ? std::rotr(value, 8) : value >> 8;
    std::memcpy(&values[at], &value, size);
  }
}

}  // namespace glrelay::osmesa
