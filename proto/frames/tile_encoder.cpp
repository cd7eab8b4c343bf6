#include <lz4.h>

#include "proto/frames/tile_codec.h"
#include "proto/protocol.h"

namespace glrelay::proto {
namespace {

constexpr uint32_t kTileWidth = 32;
constexpr uint32_t kTileHeight = 16;

}  // namespace

void TileEncoder::encode(ImageView frame, const std::function<void(const Patch&)>& emit) {
  if (frame.width != width_ || frame.height != height_) {
    width_ = frame.width;
    height_ = frame.height;
    last_.assign(size_t{width_} * height_, 0);
    gathered_.resize(std::min(last_.size(), kChunkBytes / 4 + size_t{width_} * kTileHeight));
  }
  for (uint32_t y = 0; y < height_; y += kTileHeight) {
    if (gathered_count_ >= kChunkBytes / 4) {
      emit(compress(true));
      rectangles_.clear();
    }
    take_changed_tiles(frame, y);
  }
  emit(compress(false));
  rectangles_.clear();
}

void TileEncoder::take_changed_tiles(ImageView frame, uint32_t y) {
  const uint32_t rows = std::min(kTileHeight, height_ - y);
  const uint32_t tiles = (width_ + kTileWidth - 1) / kTileWidth;
  changed_.assign(tiles + 1, 0);
  for (uint32_t row = y; row < y + rows; ++row) {
    const uint32_t* now = frame.row(row);
    const uint32_t* before = last_frame().row(row);
    for (uint32_t tile = 0, x = 0; tile < tiles; ++tile, x += kTileWidth) {
      if (changed_[tile] != 0) continue;
      changed_[tile] = std::memcmp(now + x, before + x, size_t{4} * std::min(kTileWidth, width_ - x)) != 0;
    }
  }
  for (uint32_t tile = 0; tile < tiles; ++tile) {
    const uint32_t x = tile * kTileWidth;
    if (changed_[tile] == 0) continue;
    while (changed_[tile] != 0) ++tile;
    take(frame, {x, y, std::min(tile * kTileWidth, width_) - x, rows});
  }
}

void TileEncoder::take(ImageView frame, Rectangle area) {
  rectangles_.push_back(area);
  for (uint32_t y = area.y; y < area.y + area.height; ++y) {
    std::copy_n(frame.row(y) + area.x, area.width, last_.data() + size_t{y} * width_ + area.x);
    std::copy_n(frame.row(y) + area.x, area.width, gathered_.data() + gathered_count_);
    gathered_count_ += area.width;
  }
}

Patch TileEncoder::compress(bool more) {
  const Bytes raw = std::as_bytes(std::span(gathered_.data(), gathered_count_));
  gathered_count_ = 0;
  if (compressed_.size() < raw.size()) compressed_.resize(raw.size());
  // LZ4 gives up, with 0, when the result would be no smaller.
  const int size = raw.empty()
                       ? 0
                       : LZ4_compress_fast(as_text(raw).data(), compressed_.data(),
                                           static_cast<int>(raw.size()), static_cast<int>(raw.size()), 8);
  if (size <= 0) return {rectangles_, Codec::kRaw, raw, more};
  return {rectangles_, Codec::kLz4, std::as_bytes(std::span(compressed_.data(), size)), more};
}

}  // namespace glrelay::proto
