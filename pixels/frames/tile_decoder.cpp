#include "pixels/frames/tile_decoder.h"

#include <lz4.h>
#include <zstd.h>

#include "pixels/frames/runs.h"
#include "proto/protocol.h"

namespace glrelay::pixels {

proto::Bytes TileDecoder::unpack(const Patch& patch, size_t size) {
  if (patch.format == PatchFormat::kRaw) return patch.pixels;
  if (pixels_.size() < size) pixels_.resize(size);
  const std::string_view packed = proto::as_text(patch.pixels);
  size_t decoded = 0;
  if (patch.format == PatchFormat::kLz4) {
    decoded = LZ4_decompress_safe(packed.data(), pixels_.data(), static_cast<int>(packed.size()),
                                  static_cast<int>(size));
  } else if (patch.format == PatchFormat::kZstd) {
    if (!zstd_) zstd_ = std::shared_ptr<ZSTD_DCtx>(ZSTD_createDCtx(), ZSTD_freeDCtx);
    decoded = ZSTD_decompressDCtx(static_cast<ZSTD_DCtx*>(zstd_.get()), pixels_.data(), size, packed.data(),
                                  packed.size());
  } else {
    throw proto::ProtocolError("a frame uses an unknown codec");
  }
  // Both libraries' errors are negative numbers.
  if (decoded > size) throw proto::ProtocolError("a frame's pixels are damaged");
  return std::as_bytes(std::span(pixels_.data(), decoded));
}

void TileDecoder::apply(const Patch& patch, MutableImageView image) {
  const uint64_t size = 4 * check_inside(patch.rectangles, image.width, image.height);
  if (size > proto::kMaxMessageBytes) throw proto::ProtocolError("a frame's piece is too large");
  if (patch.format == PatchFormat::kJpeg) return atlas_.decompress(patch.pixels, patch.rectangles, image);
  if (patch.format == PatchFormat::kRuns) return decode_runs(patch.pixels, patch.rectangles, image);
  proto::Reader rows(unpack(patch, size));
  if (rows.left() != size) throw proto::ProtocolError("a frame's pixels do not match its rectangles");
  for (const Rectangle& area : patch.rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y) {
      const proto::Bytes row = rows.bytes(uint64_t{4} * area.width);
      std::memcpy(image.row(y) + area.x, row.data(), row.size());
    }
  }
}

}  // namespace glrelay::pixels
