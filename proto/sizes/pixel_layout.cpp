#include "proto/sizes/pixel_layout.h"

#include <algorithm>

namespace glrelay::proto {
namespace {

uint64_t times(uint64_t a, uint64_t b) {
  uint64_t product = 0;
  return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

uint64_t plus(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }
uint64_t divide_up(uint64_t a, uint64_t b) { return a / b + (a % b != 0 ? 1 : 0); }
uint64_t positive_or(int64_t value, uint64_t otherwise) { return value > 0 ? value : otherwise; }
bool is_empty(ImageSize size) { return size.width <= 0 || size.height <= 0 || size.depth <= 0; }

uint32_t components(GLenum format) {
  switch (format) {
    case GL_COLOR_INDEX:
    case GL_STENCIL_INDEX:
    case GL_DEPTH_COMPONENT:
    case GL_RED:
    case GL_GREEN:
    case GL_BLUE:
    case GL_ALPHA:
    case GL_LUMINANCE:
    case GL_INTENSITY:
    case GL_RED_INTEGER:
    case GL_GREEN_INTEGER:
    case GL_BLUE_INTEGER:
    case GL_ALPHA_INTEGER:
    case GL_LUMINANCE_INTEGER_EXT: return 1;
    case GL_RG:
    case GL_RG_INTEGER:
    case GL_LUMINANCE_ALPHA:
    case GL_LUMINANCE_ALPHA_INTEGER_EXT:
    case GL_DEPTH_STENCIL:
    case GL_YCBCR_MESA: return 2;
    case GL_RGB:
    case GL_BGR:
    case GL_RGB_INTEGER:
    case GL_BGR_INTEGER:
    case GL_SRGB: return 3;
    case GL_RGBA:
    case GL_BGRA:
    case GL_ABGR_EXT:
    case GL_RGBA_INTEGER:
    case GL_BGRA_INTEGER:
    case GL_SRGB_ALPHA: return 4;
    default: return 0;
  }
}

PixelLayout layout_in_bits(const PixelStore& store, ImageSize size, uint64_t pixel_bits) {
  if (is_empty(size) || pixel_bits == 0) return {};
  const uint64_t alignment = positive_or(store.alignment, 1);
  const uint64_t skipped_bits = times(positive_or(store.skip_pixels, 0), pixel_bits);
  PixelLayout layout;
  layout.rows = size.height;
  layout.images = size.depth;
  layout.row_bytes = divide_up(plus(skipped_bits % 8, times(size.width, pixel_bits)), 8);
  layout.row_stride =
      times(divide_up(times(positive_or(store.row_length, size.width), pixel_bits), 8 * alignment), alignment);
  layout.image_stride = times(layout.row_stride, positive_or(store.image_height, size.height));
  // Mesa skips rows of 1D images too, but skips images only in 3D.
  layout.offset = plus(skipped_bits / 8, times(positive_or(store.skip_rows, 0), layout.row_stride));
  if (size.dimensions == 3) {
    layout.offset = plus(layout.offset, times(positive_or(store.skip_images, 0), layout.image_stride));
  }
  return layout;
}

}  // namespace

uint64_t PixelLayout::packed_bytes() const { return times(times(row_bytes, rows), images); }

uint64_t PixelLayout::end() const {
  if (packed_bytes() == 0) return 0;
  return plus(plus(offset, times(images - 1, image_stride)), plus(times(rows - 1, row_stride), row_bytes));
}

uint32_t pixel_bytes(GLenum format, GLenum type) {
  const uint32_t count = components(format);
  if (count == 0) return 0;
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return count;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT:
    case GL_HALF_FLOAT_OES: return 2 * count;
    case GL_INT:
    case GL_UNSIGNED_INT:
    case GL_FLOAT: return 4 * count;
    case GL_UNSIGNED_BYTE_3_3_2:
    case GL_UNSIGNED_BYTE_2_3_3_REV: return 1;
    case GL_UNSIGNED_SHORT_5_6_5:
    case GL_UNSIGNED_SHORT_5_6_5_REV:
    case GL_UNSIGNED_SHORT_4_4_4_4:
    case GL_UNSIGNED_SHORT_4_4_4_4_REV:
    case GL_UNSIGNED_SHORT_5_5_5_1:
    case GL_UNSIGNED_SHORT_1_5_5_5_REV:
    case GL_UNSIGNED_SHORT_8_8_MESA:
    case GL_UNSIGNED_SHORT_8_8_REV_MESA: return 2;
    case GL_UNSIGNED_INT_8_8_8_8:
    case GL_UNSIGNED_INT_8_8_8_8_REV:
    case GL_UNSIGNED_INT_10_10_10_2:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_24_8:
    case GL_UNSIGNED_INT_10F_11F_11F_REV:
    case GL_UNSIGNED_INT_5_9_9_9_REV: return 4;
    case GL_FLOAT_32_UNSIGNED_INT_24_8_REV: return 8;
    default: return 0;
  }
}

bool is_color_format(GLenum format) {
  constexpr GLenum kColors[] = {GL_RED,  GL_GREEN, GL_BLUE, GL_ALPHA,    GL_RG,        GL_RGB,
                                GL_RGBA, GL_BGR,   GL_BGRA, GL_ABGR_EXT, GL_LUMINANCE, GL_LUMINANCE_ALPHA};
  return std::ranges::count(kColors, format) != 0;
}

PixelLayout pixel_layout(const PixelStore& store, ImageSize size, GLenum format, GLenum type) {
  const bool bitmap = type == GL_BITMAP && (format == GL_COLOR_INDEX || format == GL_STENCIL_INDEX);
  return layout_in_bits(store, size, bitmap ? 1 : 8 * pixel_bytes(format, type));
}

uint64_t compressed_bytes(const PixelStore& store, ImageSize size, int64_t image_size) {
  if (image_size <= 0 || size.width <= 0) return 0;
  if (is_empty(size) || store.block_size <= 0 || store.block_width <= 0) return image_size;
  // ARB_compressed_texture_pixel_storage: each direction counts only once its block size is set.
  PixelLayout layout;
  layout.row_bytes = times(divide_up(size.width, store.block_width), store.block_size);
  layout.row_stride =
      times(divide_up(positive_or(store.row_length, size.width), store.block_width), store.block_size);
  layout.images = size.depth;
  layout.rows = std::max<uint64_t>(1, image_size / times(layout.row_bytes, size.depth));
  layout.offset = times(positive_or(store.skip_pixels, 0), store.block_size) / store.block_width;
  uint64_t image_rows = layout.rows;
  if (size.dimensions > 1 && store.block_height > 0) {
    layout.offset =
        plus(layout.offset, times(positive_or(store.skip_rows, 0), layout.row_stride) / store.block_height);
    if (store.image_height > 0) image_rows = divide_up(store.image_height, store.block_height);
  }
  layout.image_stride = times(layout.row_stride, image_rows);
  if (size.dimensions > 2 && store.block_depth > 0) {
    layout.offset =
        plus(layout.offset, times(positive_or(store.skip_images, 0), layout.image_stride) / store.block_depth);
  }
  return layout.end();
}

uint64_t largest_image_bytes(const PixelStore& store, ImageSize size) {
  size.dimensions = 3;
  return layout_in_bits(store, size, 8 * std::max<uint64_t>(16, positive_or(store.block_size, 0))).end();
}

}  // namespace glrelay::proto
