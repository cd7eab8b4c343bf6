// The parts of a picture that have changed.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::windows {

inline int64_t area_of(Rectangle area) { return int64_t{area.width} * area.height; }

// Takes the hole out of each of the areas.
void cut_out(std::vector<Rectangle>& areas, Rectangle hole);

class Changes {
 public:
  // Past `limit` parts, it keeps only their bounding box.
  explicit Changes(size_t limit) : limit_(limit) {}

  void add(std::span<const Rectangle> areas);
  bool empty() const { return areas_.empty(); }
  // Gives the bounding box if the parts, with `overhead` pixels for each, would cost more than that.
  std::vector<Rectangle> take(int64_t overhead = 0);

 private:
  Rectangle bounds() const;

  size_t limit_;
  std::vector<Rectangle> areas_;
};

}  // namespace glrelay::windows
