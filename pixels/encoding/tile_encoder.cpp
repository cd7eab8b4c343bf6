#include "pixels/encoding/tile_encoder.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace glrelay::pixels {
namespace {

constexpr uint8_t kRestFrames = 15;
// Each message costs every process on its way a wake-up.
constexpr uint64_t kFramesPerRefinement = 4;
constexpr int kLowestQuality = 20;
constexpr int kHighestQuality = 94;
// LZ4 is quick only on what it compresses well.
constexpr double kPlainPicture = 0.2;
// How much better zstd may do on whole tiles than LZ4 has on a few of their rows.
constexpr double kMostUnderSample = 6;
constexpr double kLeastSimilarLoad = 0.75;
constexpr uint64_t kSimilarFramesPerTry = 8;
// A few lines of text, a cursor or a dial.
constexpr size_t kSmallRegionTiles = 256;
// With a budget of both of these, JPEG looks as good as video does, in half of the time.
constexpr uint64_t kAmpleBudget = 60'000;
constexpr uint64_t kAmpleBytesPerTile = 16;

bool is_opaque(ImageView image, Rectangle area) {
  uint32_t common = UINT32_MAX;
  for (uint32_t y = area.y; y < area.y + area.height; ++y)
    common = std::accumulate(image.row(y) + area.x, image.row(y) + area.x + area.width, common, std::bit_and());
  return common >> 24 == 255;
}

}  // namespace

void TileEncoder::encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit) {
  if (!last_ || frame->width != last_->width || frame->height != last_->height) {
    last_ = std::make_shared<Picture>(frame->width, frame->height);
    rested_.assign(TileSet(frame->width, frame->height).capacity(), 0);
    inexact_tiles_ = 0;
    video_.reset();
  }
  TileSet changed = TileSet::of_changes(frame->view(), last_->view());
  last_ = std::move(frame);
  policy_ = policy;

  // A moving picture does not go back and forth between the two ways.
  const uint64_t allowed = was_lossy_ ? policy.budget : policy.budget + policy.spare;
  was_lossy_ = policy.always_jpeg || policy.always_video ||
               (policy.budget != 0 && !fits_exactly(changed, allowed, true));
  if (!was_lossy_ && is_exact()) return void(send_exactly(changed, true, emit));

  TileSet exact =
      was_lossy_ ? take_exact_part(changed) : std::exchange(changed, TileSet(last_->width, last_->height));
  note_sent(exact, false);
  note_sent(changed, true);
  for (uint8_t& frames : rested_) frames += frames != 0 && frames <= kRestFrames ? 1 : 0;
  const bool moves = changed.count() != 0;
  // Beside a moving area, what has come to rest gets little, since that may soon pass over it again.
  if (!moves || ++moving_frames_ % kFramesPerRefinement == 0)
    exact.add(resting(kRestFrames, policy.budget / (moves ? 4 : exact.count() != 0 ? 2 : 1)));
  // These cross the link while the rest is being encoded.
  const uint64_t used = send_exactly(exact, !moves, emit);
  if (moves) send_with_loss(changed, policy.budget - std::min(used, policy.budget / 2), emit);
}

void TileEncoder::refine(const CodecPolicy& policy, const Emit& emit) {
  policy_ = policy;
  was_lossy_ = false;
  send_exactly(resting(0, policy.budget), true, emit);
}

PatchFormat TileEncoder::exact_format(std::span<const Rectangle> rectangles) {
  if (policy_.budget != 0) return policy_.knows_video ? PatchFormat::kZstd : PatchFormat::kLz4;
  if (policy_.fast_link && policy_.knows_video) return PatchFormat::kRuns;
  return policy_.fast_link && packer_.sample_ratio(last_->view(), rectangles, 6) > kPlainPicture
             ? PatchFormat::kRaw
             : PatchFormat::kLz4;
}

bool TileEncoder::fits_exactly(const TileSet& tiles, uint64_t bytes, bool is_whole_frame) {
  const uint64_t raw = uint64_t{4} * kTilePixels * tiles.count();
  if (raw <= bytes) return true;
  const std::vector<Rectangle> rectangles = tiles.rectangles();
  const double guess = packer_.sample_ratio(last_->view(), rectangles, 48) * static_cast<double>(raw);
  const double load = guess / static_cast<double>(bytes);
  if (load > kMostUnderSample) return false;
  if (is_whole_frame && was_lossy_ && failed_load_ != 0 && load >= kLeastSimilarLoad * failed_load_ &&
      ++similar_frames_ % kSimilarFramesPerTry != 0)
    return false;
  const bool fits = packer_.measure(last_->view(), rectangles, exact_format(rectangles), bytes) <= bytes;
  if (is_whole_frame) failed_load_ = fits ? 0 : load;
  return fits;
}

TileSet TileEncoder::take_exact_part(TileSet& changed) {
  TileSet exact(last_->width, last_->height);
  if (!policy_.always_jpeg && !policy_.always_video) {
    std::vector<std::vector<size_t>> regions = changed.regions();
    // The largest is what has made the frame too large.
    regions.pop_back();
    std::erase_if(regions, [](const auto& region) { return region.size() > kSmallRegionTiles; });
    for (; !regions.empty(); regions.resize(regions.size() / 2)) {
      TileSet small(last_->width, last_->height);
      for (const std::vector<size_t>& region : regions) {
        for (const size_t tile : region) small.set(tile, true);
      }
      if (!fits_exactly(small, policy_.budget / 2 + policy_.spare)) continue;
      exact = std::move(small);
      break;
    }
  }
  for (size_t tile = 0; tile < changed.capacity(); ++tile) {
    if (policy_.keeps_alpha && changed.has(tile) && !is_opaque(last_->view(), changed.area_of(tile)))
      exact.set(tile, true);
    if (exact.has(tile)) changed.set(tile, false);
  }
  return exact;
}

TileSet TileEncoder::resting(uint8_t frames, uint64_t budget) {
  const auto first = [&](double count) {
    TileSet tiles(last_->width, last_->height);
    for (size_t tile = 0; tile < rested_.size() && count > 0; ++tile) {
      tiles.set(tile, rested_[tile] > frames);
      count -= tiles.has(tile) ? 1 : 0;
    }
    return tiles;
  };
  if (policy_.budget == 0) return first(static_cast<double>(rested_.size()));
  // Tiles are taken to be like the last ones, until they turn out to be far larger.
  for (;;) {
    TileSet tiles = first(std::max(1.0, std::floor(static_cast<double>(budget) / bytes_per_refined_tile_)));
    const size_t count = tiles.count();
    if (count == 0) return tiles;
    const std::vector<Rectangle> rectangles = tiles.rectangles();
    const uint64_t bytes = packer_.measure(last_->view(), rectangles, exact_format(rectangles), UINT64_MAX);
    bytes_per_refined_tile_ =
        std::max(static_cast<double>(bytes) / static_cast<double>(count), bytes_per_refined_tile_ / 4);
    if (count == 1 || bytes <= budget + budget / 2) return tiles;
  }
}

void TileEncoder::note_sent(const TileSet& tiles, bool is_lossy) {
  if (!is_lossy && is_exact()) return;
  for (size_t tile = 0; tile < rested_.size(); ++tile) {
    if (tiles.has(tile)) rested_[tile] = is_lossy ? 1 : 0;
  }
  inexact_tiles_ = rested_.size() - std::ranges::count(rested_, 0);
}

uint64_t TileEncoder::send_exactly(const TileSet& tiles, bool ends_frame, const Emit& emit) {
  note_sent(tiles, false);
  const std::vector<Rectangle> rectangles = tiles.rectangles();
  if (rectangles.empty() && ends_frame) emit({});
  const PatchFormat format = exact_format(rectangles);
  uint64_t used = 0;
  for (std::span<const Rectangle> rest = rectangles; !rest.empty();) {
    Patch patch = packer_.pack(last_->view(), first_piece(rest), format);
    rest = rest.subspan(patch.rectangles.size());
    patch.more = !rest.empty() || !ends_frame;
    used += patch.pixels.size();
    emit(patch);
  }
  return used;
}

void TileEncoder::send_with_loss(const TileSet& tiles, uint64_t budget, const Emit& emit) {
  const std::vector<Rectangle> rectangles = tiles.rectangles();
  // The margin keeps a link near the bound from going back and forth.
  const uint64_t ample = std::max(kAmpleBudget, kAmpleBytesPerTile * tiles.capacity());
  is_ample_ = !policy_.always_video && policy_.budget > (is_ample_ ? ample * 3 / 4 : ample);
  if (policy_.knows_video && !policy_.always_jpeg && !is_ample_ && fits_video(last_->width, last_->height)) {
    if (!video_) video_ = std::make_unique<VideoEncoder>(last_->width, last_->height);
    // A stale neighbour would bleed into a tile's edge.
    if (const proto::Bytes coded = video_->encode(last_->view(), tiles.grown().rectangles(), budget);
        !coded.empty())
      return emit({rectangles, PatchFormat::kVideo, coded});
  }
  send_jpeg(rectangles, budget, emit);
}

void TileEncoder::send_jpeg(std::span<const Rectangle> rectangles, uint64_t budget, const Emit& emit) {
  uint64_t used = 0;
  while (!rectangles.empty()) {
    const std::span<const Rectangle> piece = first_piece(rectangles);
    rectangles = rectangles.subspan(piece.size());
    const Patch patch{piece, PatchFormat::kJpeg, atlas_.compress(last_->view(), piece, quality_),
                      !rectangles.empty()};
    used += patch.pixels.size();
    emit(patch);
  }
  if (budget == 0) return;
  // Near the top of the scale, the size doubles about every ten steps.
  const double doublings = std::log2(static_cast<double>(budget) / static_cast<double>(used));
  const int step = doublings < 0 ? static_cast<int>(std::floor(8 * doublings))
                                 : static_cast<int>(std::min(3.0, 5 * doublings));
  quality_ = std::clamp(quality_ + step, kLowestQuality, kHighestQuality);
}

}  // namespace glrelay::pixels
