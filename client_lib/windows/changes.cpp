#include "client_lib/windows/changes.h"

#include <algorithm>
#include <utility>

namespace glrelay::windows {

Rectangle Changes::bounds() const {
  Rectangle box = areas_.front();
  for (const Rectangle& area : areas_) {
    const int left = std::min(box.x, area.x);
    const int top = std::min(box.y, area.y);
    box = {left, top, std::max(box.x + box.width, area.x + area.width) - left,
           std::max(box.y + box.height, area.y + area.height) - top};
  }
  return box;
}

void Changes::add(std::span<const Rectangle> areas) {
  areas_.insert(areas_.end(), areas.begin(), areas.end());
  if (areas_.size() > limit_) areas_ = {bounds()};
}

std::vector<Rectangle> Changes::take(int64_t overhead) {
  int64_t cost = -overhead;
  for (const Rectangle& area : areas_) cost += area_of(area) + overhead;
  if (!empty() && cost > area_of(bounds())) areas_ = {bounds()};
  return std::exchange(areas_, {});
}

}  // namespace glrelay::windows
