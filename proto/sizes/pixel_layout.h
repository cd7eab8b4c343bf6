// Where the pixels of an image lie in memory under the glPixelStore state. Only the rows' own bytes travel;
// the receiver puts them back in the same places, so the driver sees what it would see locally.
#pragma once

#include <array>
#include <cstdint>

#include "proto/gl_types.h"

namespace glrelay::proto {

// The pack or unpack parameters that move pixels.
struct PixelStore {
  int32_t alignment = 4;
  int32_t row_length = 0;
  int32_t image_height = 0;
  int32_t skip_pixels = 0;
  int32_t skip_rows = 0;
  int32_t skip_images = 0;
  int32_t block_width = 0;
  int32_t block_height = 0;
  int32_t block_depth = 0;
  int32_t block_size = 0;
};

struct PixelStoreField {
  GLenum pack;
  GLenum unpack;
  int32_t PixelStore::*member;
};

inline constexpr std::array<PixelStoreField, 10> kPixelStoreFields = {{
    {GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, &PixelStore::alignment},
    {GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, &PixelStore::row_length},
    {GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, &PixelStore::image_height},
    {GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS, &PixelStore::skip_pixels},
    {GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, &PixelStore::skip_rows},
    {GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES, &PixelStore::skip_images},
    {GL_PACK_COMPRESSED_BLOCK_WIDTH, GL_UNPACK_COMPRESSED_BLOCK_WIDTH, &PixelStore::block_width},
    {GL_PACK_COMPRESSED_BLOCK_HEIGHT, GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, &PixelStore::block_height},
    {GL_PACK_COMPRESSED_BLOCK_DEPTH, GL_UNPACK_COMPRESSED_BLOCK_DEPTH, &PixelStore::block_depth},
    {GL_PACK_COMPRESSED_BLOCK_SIZE, GL_UNPACK_COMPRESSED_BLOCK_SIZE, &PixelStore::block_size},
}};

struct ImageSize {
  int dimensions;
  int64_t width;
  int64_t height;
  int64_t depth;
};

// Rows of bytes, in images. Sums saturate at UINT64_MAX, which no caller can allocate.
struct PixelLayout {
  uint64_t offset = 0;
  uint64_t row_bytes = 0;
  uint64_t row_stride = 0;
  uint64_t rows = 0;
  uint64_t image_stride = 0;
  uint64_t images = 0;

  bool operator==(const PixelLayout&) const = default;

  static PixelLayout flat(uint64_t bytes) { return {0, bytes, bytes, 1, bytes, 1}; }

  // The bytes of all rows, without the gaps.
  uint64_t packed_bytes() const;
  // One past the last byte.
  uint64_t end() const;
  bool is_flat() const {
    return offset == 0 && (rows <= 1 || row_stride == row_bytes) && end() == packed_bytes();
  }

  // Calls visit(offset, size) for each stretch of bytes.
  template <class Visit>
  void for_each_row(Visit visit) const {
    if (packed_bytes() == 0) return;
    if (is_flat()) return visit(uint64_t{0}, packed_bytes());
    for (uint64_t image = 0; image < images; ++image) {
      for (uint64_t row = 0; row < rows; ++row)
        visit(offset + image * image_stride + row * row_stride, row_bytes);
    }
  }
};

// Zero for GL_BITMAP and for what GL does not accept.
uint32_t pixel_bytes(GLenum format, GLenum type);

// A read in this format gives a picture. Integers are no colours.
bool is_color_format(GLenum format);

// Empty for a size, format or type that GL does not accept.
PixelLayout pixel_layout(const PixelStore& store, ImageSize size, GLenum format, GLenum type);

// The bytes that a compressed upload reads: `image_size`, unless the block parameters say otherwise.
uint64_t compressed_bytes(const PixelStore& store, ImageSize size, int64_t image_size);

// No format, compressed or not, makes GL touch more than this many bytes.
uint64_t largest_image_bytes(const PixelStore& store, ImageSize size);

}  // namespace glrelay::proto
