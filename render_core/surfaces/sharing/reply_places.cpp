#include "render_core/surfaces/sharing/reply_places.h"

#include "proto/wire/shared_frames.h"

namespace glrelay::render {
namespace {

// A place is shaped as a picture, and this is one with a page for a row.
constexpr uint32_t kRowPixels = 1024;
constexpr uint64_t kRowBytes = 4 * kRowPixels;
// The rest is for frames.
constexpr uint64_t kMostBytes = proto::kSharedBytes / 2;
constexpr uint64_t kMostIdleBytes = uint64_t{64} << 20;
constexpr size_t kMostKept = 64;

}  // namespace

std::shared_ptr<const SharedPlaces::Place> ReplyPlaces::take(uint64_t size, uint64_t reach) {
  if (size > kMostBytes) return nullptr;
  // Drivers may write whole vectors.
  const uint64_t rows = size / kRowBytes + 2;
  const auto has_reach = [&](const auto& place) { return reach <= proto::kSharedBytes - place->offset; };
  uint64_t bytes = rows * kRowBytes;
  for (const auto& place : kept_) {
    if (!place->is_lent() && place->view.height >= rows && place->view.height <= 2 * rows && has_reach(place))
      return place;
    bytes += place->view.height * kRowBytes;
  }
  if (bytes > kMostIdleBytes || kept_.size() == kMostKept) {
    std::erase_if(kept_, [&](const auto& place) {
      const bool is_idle = !place->is_lent();
      bytes -= is_idle ? place->view.height * kRowBytes : 0;
      return is_idle;
    });
  }
  const auto place =
      bytes <= kMostBytes && kept_.size() < kMostKept ? places_.take(kRowPixels, rows, 0) : nullptr;
  return place && has_reach(place) ? kept_.emplace_back(place) : nullptr;
}

}  // namespace glrelay::render
