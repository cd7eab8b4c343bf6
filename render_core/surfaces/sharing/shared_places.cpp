#include "render_core/surfaces/sharing/shared_places.h"

#include <sys/mman.h>

#include "proto/wire/shared_frames.h"

namespace glrelay::render {
namespace {

// A whole number of pages on every architecture.
constexpr size_t kPlaceStep = 65536;
// Small frames come quickly, and up to eight may be on their way. Large ones come three at a time.
constexpr size_t kFewestPlaces = 5;
constexpr size_t kMostPlaces = 11;
constexpr size_t kBytesPerSurface = size_t{64} << 20;

}  // namespace

void SharedPlaces::Place::lend() const { ++proto::loans_of(reinterpret_cast<std::byte*>(view.top)); }
bool SharedPlaces::Place::is_lent() const {
  return proto::loans_of(reinterpret_cast<std::byte*>(view.top)) != 0;
}

void SharedPlaces::sweep() {
  const std::lock_guard lock(mutex_);
  std::erase_if(extents_, [&](const auto& entry) {
    std::byte* start = &memory_[entry.first];
    if (!entry.second.place.expired() || proto::loans_of(start + proto::kSharedFrameMargin) != 0) return false;
    madvise(start, entry.second.bytes, MADV_REMOVE);
    return true;
  });
}

std::shared_ptr<const SharedPlaces::Place> SharedPlaces::take(uint32_t width, uint32_t height, size_t held) {
  const size_t bytes =
      (proto::kSharedFrameMargin + size_t{4} * width * height + kPlaceStep - 1) / kPlaceStep * kPlaceStep;
  if (held >= std::clamp(kBytesPerSurface / bytes, kFewestPlaces, kMostPlaces)) return nullptr;
  sweep();
  const std::lock_guard lock(mutex_);
  size_t start = 0;
  for (const auto& [taken, extent] : extents_) {
    if (start + bytes <= taken) break;
    start = taken + extent.bytes;
  }
  if (start + bytes > memory_.size()) return nullptr;
  const size_t offset = start + proto::kSharedFrameMargin;
  auto place = std::make_shared<const Place>(
      Place{offset, {reinterpret_cast<uint32_t*>(&memory_[offset]), width, height, width}});
  extents_[start] = {bytes, place};
  return place;
}

}  // namespace glrelay::render
