#include "recording/analysis/region.h"

namespace glrelay::recording {
namespace {

using proto::Area;

constexpr size_t kMostAreas = 128;

}  // namespace

bool Region::meets(Area area) const {
  return std::ranges::any_of(areas_, [&](const Area& own) { return !(own & area).empty(); });
}

void Region::add(Area area) {
  if (area.empty() || std::ranges::any_of(areas_, [&](const Area& own) { return own.contains(area); })) return;
  if (areas_.size() >= kMostAreas) area = {};
  std::erase_if(areas_, [&](const Area& own) { return area.contains(own); });
  areas_.push_back(area);
}

void Region::remove(Area area) {
  if (!meets(area)) return;
  std::vector<Area> rest;
  for (const Area& own : areas_) {
    const Area hole = own & area;
    if (hole.empty()) {
      rest.push_back(own);
      continue;
    }
    for (const Area& side :
         {Area{own.left, own.bottom, own.right, hole.bottom}, Area{own.left, hole.top, own.right, own.top},
          Area{own.left, hole.bottom, hole.left, hole.top},
          Area{hole.right, hole.bottom, own.right, hole.top}}) {
      if (!side.empty()) rest.push_back(side);
    }
  }
  if (rest.size() <= kMostAreas) areas_ = std::move(rest);
}

}  // namespace glrelay::recording
