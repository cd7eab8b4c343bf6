#include "pixels/encoding/tile_set.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "pixels/frames/bands.h"
#include "pixels/frames/scaling.h"

namespace glrelay::pixels {

TileSet TileSet::all(uint32_t width, uint32_t height) {
  TileSet tiles(width, height);
  std::ranges::fill(tiles.has_, 1);
  return tiles;
}

TileSet TileSet::of_changes(ImageView now, ImageView before) {
  TileSet changes(now.width, now.height);
  for_each_in_bands(all(now.width, now.height).rectangles(), [&](Rectangle row) {
    compare_tiles(now, before, row.y, &changes.has_[size_t{row.y / kTileSide} * changes.columns_]);
  });
  return changes;
}

void TileSet::remove(const TileSet& other) {
  std::ranges::transform(has_, other.has_, has_.begin(), std::greater());
}

void TileSet::add_inside(Rectangle area) {
  const auto end = [](uint32_t edge, uint32_t side) {
    return edge == side ? tiles_in(side) : edge / kTileSide;
  };
  for (uint32_t row = tiles_in(area.y); row < end(area.y + area.height, height_); ++row) {
    for (uint32_t column = tiles_in(area.x); column < end(area.x + area.width, width_); ++column)
      has_[row * columns_ + column] = 1;
  }
}

bool TileSet::covers(Rectangle area) const {
  for (uint32_t row = area.y / kTileSide; row < tiles_in(area.y + area.height); ++row) {
    for (uint32_t column = area.x / kTileSide; column < tiles_in(area.x + area.width); ++column) {
      if (!has(row * columns_ + column)) return false;
    }
  }
  return true;
}

TileSet TileSet::reduced(uint32_t scale) const {
  TileSet small(reduced_side(width_, scale), reduced_side(height_, scale));
  for (uint32_t row = 0; row < tiles_in(height_); ++row) {
    for (uint32_t column = 0; column < columns_; ++column)
      small.has_[row / scale * small.columns_ + column / scale] |= has_[row * columns_ + column];
  }
  return small;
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
  const auto spread = [](const std::vector<uint8_t>& from, size_t step, size_t line) {
    std::vector<uint8_t> to = from;
    for (size_t start = 0; start < from.size(); start += line) {
      for (size_t at = start + step; at < start + line; ++at)
        to[at] |= from[at - step], to[at - step] |= from[at];
    }
    return to;
  };
  TileSet wider = *this;
  wider.has_ = spread(spread(has_, 1, columns_), columns_, has_.size());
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
