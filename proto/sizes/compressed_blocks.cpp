#include "proto/sizes/compressed_blocks.h"

#include <algorithm>

#include "proto/sizes/value_counts.h"

namespace glrelay::proto {
namespace {

struct Block {
  int64_t width;
  int64_t height;
  uint64_t bytes;
};

// The first and the last of each run of formats with 8 bytes for 4 by 4 texels.
constexpr std::pair<GLenum, GLenum> kHalfSize[] = {
    {GL_RGB_S3TC, GL_RGB4_S3TC},
    {GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT1_EXT},
    {GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT},
    {GL_COMPRESSED_LUMINANCE_LATC1_EXT, GL_COMPRESSED_SIGNED_LUMINANCE_LATC1_EXT},
    {GL_COMPRESSED_RED_RGTC1, GL_COMPRESSED_SIGNED_RED_RGTC1},
    {GL_COMPRESSED_R11_EAC, GL_COMPRESSED_SIGNED_R11_EAC},
    {GL_COMPRESSED_RGB8_ETC2, GL_COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2}};

constexpr std::pair<int64_t, int64_t> kAstc[] = {{4, 4},  {5, 4},   {5, 5},   {6, 5},  {6, 6},
                                                 {8, 5},  {8, 6},   {8, 8},   {10, 5}, {10, 6},
                                                 {10, 8}, {10, 10}, {12, 10}, {12, 12}};

Block block_of(GLenum format) {
  if (format == GL_COMPRESSED_RGB_FXT1_3DFX || format == GL_COMPRESSED_RGBA_FXT1_3DFX) return {8, 4, 16};
  for (const GLenum first : {GL_COMPRESSED_RGBA_ASTC_4x4_KHR, GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4_KHR}) {
    if (format - first < std::size(kAstc))
      return {kAstc[format - first].first, kAstc[format - first].second, 16};
  }
  const auto is_in = [&](const auto& run) { return format >= run.first && format <= run.second; };
  return {4, 4, std::ranges::any_of(kHalfSize, is_in) ? 8U : 16U};
}

}  // namespace

uint64_t block_image_bytes(GLenum format, ImageSize size) {
  const Block block = block_of(format);
  const int64_t blocks =
      (size.width + block.width - 1) / block.width * ((size.height + block.height - 1) / block.height);
  return array_bytes(size.depth, array_bytes(blocks, block.bytes));
}

}  // namespace glrelay::proto
