#include "pixels/encoding/exact_packer.h"

#include <lz4.h>
#include <zstd.h>
#include <algorithm>

#include "pixels/frames/deltas.h"
#include "pixels/frames/nibbles.h"

namespace glrelay::pixels {

constexpr uint32_t kWidestSample = 512;

proto::Bytes ExactPacker::gather(ImageView image, std::span<const Rectangle> rectangles) {
  size_t count = 0;
  for (const Rectangle& area : rectangles) count += size_t{area.width} * area.height;
  if (gathered_.size() < count) gathered_.resize(count);
  uint32_t* next = gathered_.data();
  for (const Rectangle& area : rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y)
      next = std::copy_n(image.row(y) + area.x, area.width, next);
  }
  return std::as_bytes(std::span(gathered_.data(), count));
}

proto::Bytes ExactPacker::compress(proto::Bytes raw, PatchFormat format) {
  if (compressed_.size() < raw.size()) compressed_.resize(raw.size());
  size_t size = 0;
  if (format == PatchFormat::kLz4) {
    const auto room = static_cast<int>(raw.size());
    size = LZ4_compress_fast(proto::as_text(raw).data(), compressed_.data(), room, room, 8);
  } else {
    if (format == PatchFormat::kDeltas) {
      deltas_.resize(raw.size());
      to_deltas(std::span(gathered_).first(raw.size() / 4), deltas_.data());
      raw = std::as_bytes(std::span(deltas_));
    }
    if (!zstd_) zstd_ = std::shared_ptr<ZSTD_CCtx>(ZSTD_createCCtx(), ZSTD_freeCCtx);
    size = ZSTD_compressCCtx(static_cast<ZSTD_CCtx*>(zstd_.get()), compressed_.data(), raw.size(), raw.data(),
                             raw.size(), 1);
  }
  return std::as_bytes(std::span(compressed_.data(), size < raw.size() ? size : 0));
}

Patch ExactPacker::pack(ImageView image, std::span<const Rectangle> band, PatchFormat format) {
  if (format == PatchFormat::kNibbles) return {band, format, encode_nibbles(image, band, deltas_)};
  const proto::Bytes raw = gather(image, band);
  const proto::Bytes compressed = format != PatchFormat::kRaw ? compress(raw, format) : proto::Bytes();
  return compressed.empty() ? Patch{band, PatchFormat::kRaw, raw} : Patch{band, format, compressed};
}

double ExactPacker::sample_ratio(FrameSource& frame, std::span<const Rectangle> rectangles, size_t count) {
  if (rectangles.empty()) return 0;
  std::vector<Rectangle> samples(std::min(count, rectangles.size()));
  for (size_t i = 0; i < samples.size(); ++i) {
    samples[i] = rectangles[(2 * i + 1) * rectangles.size() / (2 * samples.size())];
    samples[i].height = std::min(samples[i].height, 2U);
    // The places go across the rectangles, in no order.
    const uint32_t rest = samples[i].width - std::min(samples[i].width, kWidestSample);
    samples[i].x += rest * (i * 5 % 8) / 7;
    samples[i].width -= rest;
  }
  const proto::Bytes raw = gather(frame.pixels(samples), samples);
  const proto::Bytes compressed = compress(raw, PatchFormat::kLz4);
  return compressed.empty() ? 1 : static_cast<double>(compressed.size()) / static_cast<double>(raw.size());
}

}  // namespace glrelay::pixels
