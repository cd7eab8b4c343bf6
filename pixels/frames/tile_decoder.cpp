#include "pixels/frames/tile_decoder.h"

#include <lz4.h>
#include <zstd.h>

#include <utility>

#include "pixels/frames/bands.h"
#include "pixels/frames/deltas.h"
#include "pixels/frames/nibbles.h"
#include "pixels/frames/scaling.h"
#include "proto/protocol.h"

namespace glrelay::pixels {

proto::Bytes TileDecoder::Unpacker::decompress(const Patch& patch, size_t size) {
  if (patch.format == PatchFormat::kRaw) return patch.pixels;
  if (decompressed.size() < size) decompressed.resize(size);
  const std::string_view bytes = proto::as_text(patch.pixels);
  size_t decoded = 0;
  if (patch.format == PatchFormat::kLz4) {
    decoded = LZ4_decompress_safe(bytes.data(), decompressed.data(), static_cast<int>(bytes.size()),
                                  static_cast<int>(size));
  } else if (patch.format == PatchFormat::kZstd || patch.format == PatchFormat::kDeltas) {
    if (!zstd) zstd = std::shared_ptr<ZSTD_DCtx>(ZSTD_createDCtx(), ZSTD_freeDCtx);
    decoded = ZSTD_decompressDCtx(static_cast<ZSTD_DCtx*>(zstd.get()), decompressed.data(), size, bytes.data(),
                                  bytes.size());
  } else {
    throw proto::ProtocolError("a frame uses an unknown codec");
  }
  // Both libraries' errors are negative numbers.
  if (decoded > size) throw proto::ProtocolError("a frame's pixels are damaged");
  if (patch.format != PatchFormat::kDeltas || decoded != size)
    return std::as_bytes(std::span(decompressed.data(), decoded));
  summed.resize(size / 4);
  from_deltas(reinterpret_cast<const uint8_t*>(decompressed.data()), summed);
  return std::as_bytes(std::span(summed));
}

void TileDecoder::Unpacker::unpack(const Patch& patch, MutableImageView image) {
  if (patch.format == PatchFormat::kJpeg) return atlas.decompress(patch.pixels, patch.rectangles, image);
  if (patch.format == PatchFormat::kNibbles) return decode_nibbles(patch.pixels, patch.rectangles, image);
  const uint64_t size = 4 * check_inside(patch.rectangles, image.width, image.height);
  proto::Reader rows(decompress(patch, size));
  if (rows.left() != size) throw proto::ProtocolError("a frame's pixels do not match its rectangles");
  for (const Rectangle& area : patch.rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y) {
      const proto::Bytes row = rows.bytes(uint64_t{4} * area.width);
      std::memcpy(image.row(y) + area.x, row.data(), row.size());
    }
  }
}

void TileDecoder::abandon() {
  for (Unpacker& unpacker : unpackers_) unpacker.task.reset();
  busy_rows_ = 0;
  next_ = 0;
}

void TileDecoder::finish() {
  for (Unpacker& unpacker : unpackers_) {
    if (unpacker.task) unpacker.task->finish();
  }
  abandon();
}

MutableImageView TileDecoder::small_picture(uint32_t scale, MutableImageView image) {
  const uint32_t width = reduced_side(image.width, scale);
  const uint32_t height = reduced_side(image.height, scale);
  small_.resize(size_t{width} * height);
  return {small_.data(), width, height, width};
}

void TileDecoder::apply(const Patch& patch, MutableImageView image) try {
  const auto is_busy = [&](const Rectangle& area) { return area.y < busy_rows_; };
  if (std::exchange(busy_scale_, patch.scale) != patch.scale || std::ranges::any_of(patch.rectangles, is_busy))
    finish();
  const MutableImageView target = patch.scale != 1 ? small_picture(patch.scale, image) : image;
  const uint64_t size = 4 * check_inside(patch.rectangles, target.width, target.height);
  if (size > proto::kMaxMessageBytes) throw proto::ProtocolError("a frame's piece is too large");
  check_rows(patch.enlarged, image.width, image.height);

  if (unpackers_.size() == next_) unpackers_.emplace_back();
  Unpacker& unpacker = unpackers_[next_];
  if (unpacker.task) unpacker.task->finish();
  // A task needs a copy of the patch, which pays only if that is much smaller than its pixels.
  if (patch.more && patch.enlarged.empty() && 2 * patch.pixels.size() < size) {
    unpacker.rectangles.assign(patch.rectangles.begin(), patch.rectangles.end());
    unpacker.packed.assign(patch.pixels.begin(), patch.pixels.end());
    unpacker.task.emplace([&unpacker, format = patch.format, target] {
      unpacker.unpack({unpacker.rectangles, format, unpacker.packed}, target);
    });
    for (const Rectangle& area : patch.rectangles) busy_rows_ = std::max(busy_rows_, area.y + area.height);
    next_ = (next_ + 1) % os::bands_at_once();
    return;
  }
  unpacker.unpack(patch, target);
  if (!patch.more || !patch.enlarged.empty()) finish();
  for_each_in_bands(patch.enlarged, [&](Rectangle area) { enlarge(target, patch.scale, area, image); });
} catch (...) {
  abandon();
  throw;
}

}  // namespace glrelay::pixels
