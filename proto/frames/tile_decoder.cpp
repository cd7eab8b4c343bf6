#include <lz4.h>

#include "proto/frames/tile_codec.h"
#include "proto/protocol.h"

namespace glrelay::proto {

void TileDecoder::apply(const Patch& patch, MutableImageView image) {
  uint64_t size = 0;
  for (const Rectangle& area : patch.rectangles) {
    if (uint64_t{area.x} + area.width > image.width || uint64_t{area.y} + area.height > image.height ||
        area.width == 0) {
      throw ProtocolError("a frame's rectangle lies outside the frame");
    }
    size += uint64_t{4} * area.width * area.height;
    if (size > kMaxMessageBytes) throw ProtocolError("a frame's piece is too large");
  }
  if (patch.format == PatchFormat::kJpeg) return atlas_.decompress(patch.pixels, patch.rectangles, image);
  Bytes pixels = patch.pixels;
  if (patch.format == PatchFormat::kLz4) {
    if (pixels_.size() < size) pixels_.resize(size);
    const int decoded = LZ4_decompress_safe(as_text(pixels).data(), pixels_.data(),
                                            static_cast<int>(pixels.size()), static_cast<int>(size));
    if (decoded < 0) throw ProtocolError("a frame's pixels are damaged");
    pixels = std::as_bytes(std::span(pixels_.data(), decoded));
  } else if (patch.format != PatchFormat::kRaw) {
    throw ProtocolError("a frame uses an unknown codec");
  }
  if (pixels.size() != size) throw ProtocolError("a frame's pixels do not match its rectangles");
  Reader rows(pixels);
  for (const Rectangle& area : patch.rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y) {
      const Bytes row = rows.bytes(uint64_t{4} * area.width);
      std::memcpy(image.row(y) + area.x, row.data(), row.size());
    }
  }
}

}  // namespace glrelay::proto
