#include "client_lib/fronts/windows/changes.h"

#include <algorithm>
#include <utility>

namespace glrelay::windows {

void cut_out(std::vector<Rectangle>& areas, Rectangle hole) {
  for (const Rectangle& area : std::exchange(areas, {})) {
    const int left = std::max(area.x, hole.x);
    const int top = std::max(area.y, hole.y);
    const int right = std::min(area.x + area.width, hole.x + hole.width);
    const int bottom = std::min(area.y + area.height, hole.y + hole.height);
    if (left >= right || top >= bottom) {
      areas.push_back(area);
      continue;
    }
    for (const Rectangle& side : {Rectangle{area.x, area.y, area.width, top - area.y},
                                  Rectangle{area.x, bottom, area.width, area.y + area.height - bottom},
                                  Rectangle{area.x, top, left - area.x, bottom - top},
                                  Rectangle{right, top, area.x + area.width - right, bottom - top}}) {
      if (area_of(side) != 0) areas.push_back(side);
    }
  }
}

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
