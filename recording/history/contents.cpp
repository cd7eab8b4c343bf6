#include "recording/history/contents.h"

#include <span>

namespace glrelay::recording {
namespace {

// Each upload looks at every patch, and an atlas of glyphs has many.
constexpr size_t kMostPatches = 4096;
constexpr int64_t kFar = int64_t{1} << 40;

int64_t end_of(int64_t offset, int64_t size) {
  return size < 0 || offset > INT64_MAX - size ? INT64_MAX : offset + size;
}

bool is_face(int64_t target) {
  return target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

}  // namespace

void ByteCauses::write(int64_t offset, int64_t size, const Cause& cause) {
  const int64_t end = end_of(offset, size);
  if (offset >= end) return;
  for (const int64_t edge : {offset, end}) {
    auto next = runs_.lower_bound(edge);
    if (next == runs_.begin()) continue;
    if (Run& before = std::prev(next)->second; before.end > edge)
      runs_.emplace_hint(next, edge, Run{std::exchange(before.end, edge), before.cause});
  }
  runs_.emplace_hint(runs_.erase(runs_.lower_bound(offset), runs_.lower_bound(end)), offset, Run{end, cause});
}

void ByteCauses::add_to(const Cause& reader, int64_t offset, int64_t size) const {
  auto run = runs_.upper_bound(offset);
  if (run != runs_.begin() && std::prev(run)->second.end > offset) --run;
  for (; run != runs_.end() && run->first < end_of(offset, size); ++run) reader.need(run->second.cause);
}

Box::Box(int64_t target, int64_t level, int64_t x, int64_t y, int64_t z, int64_t width, int64_t height,
         int64_t depth)
    : level(level),
      area(proto::Area::sized(x, y, width, height)),
      near(is_face(target) ? target - GL_TEXTURE_CUBE_MAP_POSITIVE_X : z),
      far(near + depth) {}

Box::Box(int64_t level, int64_t target)
    : Box(target, level, -kFar, -kFar, -kFar, 2 * kFar, 2 * kFar, is_face(target) ? 1 : 2 * kFar) {}

void TexelCauses::erase(const Box& box) {
  for (Patch& patch : patches_) {
    if (patch.box.level == box.level && patch.box.near >= box.near && patch.box.far <= box.far &&
        !(patch.box.area & box.area).empty())
      patch.left.remove(box.area);
  }
  std::erase_if(patches_, [](const Patch& patch) { return patch.left.empty(); });
}

void TexelCauses::add(const Box& box, const Cause& cause, Ledger& ledger) {
  patches_.push_back({box, {}, cause});
  patches_.back().left.add(box.area);
  if (patches_.size() < kMostPatches) return;
  // The older half becomes one patch for each level.
  std::map<int64_t, Patch> joined;
  for (const Patch& patch : std::span(patches_).first(kMostPatches / 2)) {
    Patch& all = joined.try_emplace(patch.box.level, Patch{patch.box, {}, ledger.joint()}).first->second;
    const proto::Area& area = patch.box.area;
    all.box.area = {std::min(all.box.area.left, area.left), std::min(all.box.area.bottom, area.bottom),
                    std::max(all.box.area.right, area.right), std::max(all.box.area.top, area.top)};
    all.box.near = std::min(all.box.near, patch.box.near);
    all.box.far = std::max(all.box.far, patch.box.far);
    all.cause.need(patch.cause);
  }
  patches_.erase(patches_.begin(), patches_.begin() + kMostPatches / 2);
  for (auto& [level, all] : joined) {
    all.left.add(all.box.area);
    patches_.insert(patches_.begin(), std::move(all));
  }
}

void TexelCauses::add_to(const Cause& reader, int64_t level) const {
  for (const Patch& patch : patches_) {
    if (level == kNone || patch.box.level == level) reader.need(patch.cause);
  }
}

}  // namespace glrelay::recording
