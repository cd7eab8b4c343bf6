#include "pixels/encoding/tile_set.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace glrelay::pixels {

TileSet TileSet::of_changes(ImageView now, ImageView before) {
  TileSet changes(now.width, now.height);
  for (uint32_t row = 0; row < tiles_in(now.height); ++row)
    compare_tiles(now, before, row * kTileSide, &changes.has_[size_t{row} * changes.columns_]);
  return changes;
}

void TileSet::add(const TileSet& other) {
  std::ranges::transform(has_, other.has_, has_.begin(), std::bit_or());
}

size_t TileSet::count() const { return has_.size() - std::ranges::count(has_, 0); }

Rectangle TileSet::area_of(size_t tile) const {
  const auto x = static_cast<uint32_t>(tile % columns_ * kTileSide);
  const auto y = static_cast<uint32_t>(tile / columns_ * kTileSide);
  return {x, y, std::min(kTileSide, width_ - x), std::min(kTileSide, height_ - y)};
}

template <class Visit>
void TileSet::around(size_t tile, Visit visit) const {
  const size_t column = tile % columns_;
  const size_t row = tile / columns_;
  for (size_t y = row - std::min<size_t>(row, 1); y <= row + 1 && y < tiles_in(height_); ++y) {
    for (size_t x = column - std::min<size_t>(column, 1); x <= column + 1 && x < columns_; ++x)
      visit(y * columns_ + x);
  }
}

TileSet TileSet::grown() const {
  TileSet wider(width_, height_);
  for (size_t tile = 0; tile < has_.size(); ++tile) {
    if (has(tile)) around(tile, [&](size_t each) { wider.has_[each] = 1; });
  }
  return wider;
}

std::vector<Rectangle> TileSet::rectangles() const {
  std::vector<Rectangle> all;
  for (uint32_t y = 0; y < height_; y += kTileSide) {
    const uint8_t* row = &has_[size_t{y / kTileSide} * columns_];
    for (uint32_t tile = 0; tile < columns_; ++tile) {
      if (row[tile] == 0) continue;
      const uint32_t x = tile * kTileSide;
      while (tile < columns_ && row[tile] != 0) ++tile;
      all.push_back({x, y, std::min(tile * kTileSide, width_) - x, std::min(kTileSide, height_ - y)});
    }
  }
  return all;
}

std::vector<std::vector<size_t>> TileSet::regions() const {
  std::vector<std::vector<size_t>> all;
  std::vector<uint8_t> left = has_;
  for (size_t first = 0; first < left.size(); ++first) {
    if (std::exchange(left[first], 0) == 0) continue;
    std::vector<size_t>& region = all.emplace_back(1, first);
    for (size_t next = 0; next < region.size(); ++next) {
      around(region[next], [&](size_t tile) {
        if (std::exchange(left[tile], 0) != 0) region.push_back(tile);
      });
    }
  }
  std::ranges::sort(all, {},
                    [](const std::vector<size_t>& region) { return std::pair(region.size(), region[0]); });
  return all;
}

}  // namespace glrelay::pixels
