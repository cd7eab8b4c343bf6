// Some of a picture's tiles.
#pragma once

#include <vector>

#include "pixels/frames/tiles.h"

namespace glrelay::pixels {

class TileSet {
 public:
  TileSet() = default;
  // Empty.
  TileSet(uint32_t width, uint32_t height)
      : width_(width), height_(height), columns_(tiles_in(width)), has_(size_t{columns_} * tiles_in(height)) {}
  static TileSet all(uint32_t width, uint32_t height);
  // Those in which the images differ.
  static TileSet of_changes(ImageView now, ImageView before);

  // Of the picture.
  uint32_t width() const { return width_; }
  uint32_t height() const { return height_; }
  // Tiles are numbered row by row.
  size_t capacity() const { return has_.size(); }
  bool has(size_t tile) const { return has_[tile] != 0; }
  void set(size_t tile, bool has) { has_[tile] = has ? 1 : 0; }
  void add(const TileSet& other);
  void remove(const TileSet& other);
  // Adds the tiles that lie wholly in the area.
  void add_inside(Rectangle area);
  // Whether it has each tile that the area touches.
  bool covers(Rectangle area) const;
  size_t count() const;
  Rectangle area_of(size_t tile) const;

  // With the tiles that touch these.
  TileSet grown() const;
  // Those that hold these, in the picture at this scale.
  TileSet reduced(uint32_t scale) const;
  // Each is one tile high, and as wide as it can be.
  std::vector<Rectangle> rectangles() const;
  // The groups of tiles that touch, at a side or a corner, with the smallest first.
  std::vector<std::vector<size_t>> regions() const;

 private:
  // Calls visit() with the tile, and with each that touches it.
  template <class Visit>
  void around(size_t tile, Visit visit) const;

  uint32_t width_ = 0;
  uint32_t height_ = 0;
  uint32_t columns_ = 0;
  std::vector<uint8_t> has_;
};

}  // namespace glrelay::pixels
