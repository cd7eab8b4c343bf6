// OSMesa draws into a surface on the server, and copies that into the program's memory at each flush.
#pragma once

#include <optional>

#include "client_lib/gl/context/gl_context.h"

namespace glrelay::osmesa {

// OSMESA_RGBA, OSMESA_RGB and OSMESA_COLOR_INDEX are GL's tokens of the same names.
enum Format : GLenum { kBgra = 1, kArgb = 2, kBgr = 4, kRgb565 = 5 };

// How the program's pixels are stored on the server, and read from there.
struct ColorLayout {
  // See CreateSurface in relay.proto.
  GLenum color;
  GLenum format;
  GLenum type;
};

// Nothing if OSMesa has no such pixels.
std::optional<ColorLayout> color_layout(GLenum format, GLenum type);

struct ColorBuffer {
  void* memory = nullptr;
  Size size;
  ColorLayout layout{};
  // In pixels. Zero stands for the width.
  GLint row_length = 0;
  bool is_y_up = true;
};

// Both wait for the server, and throw what a GL call does.
void copy_colors(client::GlContext& context, const ColorBuffer& buffer);
// A value has 2 bytes for 16 bits, and 1 for stencil alone. Otherwise it has 4, with the stencil in the
// highest.
void copy_depths(client::GlContext& context, const PixelFormat& format, std::span<std::byte> values);
size_t depth_bytes(const PixelFormat& format);

}  // namespace glrelay::osmesa
