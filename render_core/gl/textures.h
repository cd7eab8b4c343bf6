// Textures: the driver's state that decides how much memory a pixel transfer touches.
#pragma once

#include "proto/sizes/pixel_layout.h"

namespace glrelay::render {

class Context;

// A command names a texture by some of these; the others are proto::kNone.
struct TextureLevel {
  int64_t unit;
  int64_t texture;
  int64_t target;
  GLint level;
};

// Empty if there is no such image.
proto::ImageSize texture_size(Context& context, TextureLevel image);

proto::PixelStore pixel_store(const Context& context, bool pack);

// Until hook::restore_pixel_store, the driver takes an image's rows to follow one another.
void unpack_without_gaps(Context& context);

}  // namespace glrelay::render
