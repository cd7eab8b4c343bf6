
#include "proto/sizes/pixel_layout.h"
#include "proto/sizes/value_counts.h"
#include "tests/harness/catch.h"

using namespace glrelay::proto;

TEST_CASE("rows are padded to the alignment, except the last") {
  const PixelLayout layout = pixel_layout({}, {2, 5, 3, 1}, GL_RGB, GL_UNSIGNED_BYTE);
  CHECK(layout.row_stride == 16);
  CHECK(layout.packed_bytes() == 45);
  CHECK(layout.end() == 47);
  CHECK_FALSE(layout.is_flat());
}

TEST_CASE("skipped images count only in three dimensions") {
  const PixelStore store{
      .row_length = 10, .image_height = 7, .skip_pixels = 2, .skip_rows = 1, .skip_images = 3};
  CHECK(pixel_layout(store, {2, 4, 4, 1}, GL_RGBA, GL_UNSIGNED_BYTE).offset == 8 + 40);
  CHECK(pixel_layout(store, {3, 4, 4, 2}, GL_RGBA, GL_UNSIGNED_BYTE).offset == 8 + 40 + 3 * 280);
}

TEST_CASE("a bitmap's row covers every byte that holds one of its bits") {
  const PixelLayout layout = pixel_layout({.alignment = 1, .row_length = 40, .skip_pixels = 15}, {2, 10, 2, 1},
                                          GL_COLOR_INDEX, GL_BITMAP);
  CHECK(layout.offset == 1);
  CHECK(layout.row_bytes == 3);
  CHECK(layout.row_stride == 5);
}

TEST_CASE("an image that GL rejects has no bytes") {
  CHECK(pixel_layout({}, {2, -1, 4, 1}, GL_RGBA, GL_FLOAT).end() == 0);
  CHECK(pixel_layout({}, {2, 4, 4, 1}, GL_RGBA8, GL_FLOAT).end() == 0);
  CHECK(pixel_layout({}, {2, 4, 4, 1}, GL_RGBA, GL_BITMAP).end() == 0);
}

TEST_CASE("sizes saturate instead of wrapping") {
  CHECK(pixel_layout({}, {3, INT32_MAX, INT32_MAX, INT32_MAX}, GL_RGBA, GL_FLOAT).end() == UINT64_MAX);
  CHECK(array_bytes(INT64_MAX, 8) == UINT64_MAX);
  CHECK(array_bytes(-1, 8) == 0);
}

TEST_CASE("compressed block parameters reach beyond the image's own size") {
  CHECK(compressed_bytes({.row_length = 16}, {2, 8, 8, 1}, 32) == 32);
  const PixelStore store{
      .row_length = 16, .skip_pixels = 4, .skip_rows = 4, .block_width = 4, .block_height = 4, .block_size = 8};
  CHECK(compressed_bytes(store, {2, 8, 8, 1}, 32) == 8 + 32 + 32 + 16);
}

TEST_CASE("an evaluator's last point needs no stride behind it") {
  CHECK(map_point_count(GL_MAP1_VERTEX_3, 5, 4, 0, 1) == 18);
  CHECK(map_point_count(GL_MAP2_COLOR_4, 4, 2, 8, 3) == 24);
  CHECK(map_point_count(GL_TEXTURE_2D, 4, 2, 8, 3) == 0);
}
