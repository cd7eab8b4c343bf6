#include "pixels/encoding/tile_encoder.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "pixels/frames/bands.h"

namespace glrelay::pixels {
namespace {

constexpr uint8_t kRestFrames = 15;
// Each message costs every process on its way a wake-up.
constexpr uint64_t kFramesPerRefinement = 4;
// LZ4 is quick only on what it compresses well, and such a picture gains nothing from deltas.
constexpr double kPlainPicture = 0.2;
// How much better zstd may do on whole tiles than LZ4 has on a few of their rows.
constexpr double kMostUnderSample = 6;
constexpr double kLeastSimilarLoad = 0.75;
constexpr uint64_t kSimilarFramesPerTry = 8;
// A few lines of text, a cursor or a dial.
constexpr size_t kSmallRegionTiles = 256;

bool is_opaque(ImageView image, Rectangle area) {
  uint32_t common = UINT32_MAX;
  for (uint32_t y = area.y; y < area.y + area.height; ++y)
    common = std::accumulate(image.row(y) + area.x, image.row(y) + area.x + area.width, common, std::bit_and());
  return common >> 24 == 255;
}

}  // namespace

TileSet TileEncoder::advance(SharedFrame frame, const CodecPolicy& policy, bool compares) {
  if (!last_ || frame->width != last_->width || frame->height != last_->height) {
    last_.reset();
    rested_.assign(TileSet(frame->width, frame->height).capacity(), 0);
    inexact_tiles_ = 0;
    lossy_ = {};
  }
  TileSet changed = compares ? frame->changes_since(last_.get()) : TileSet::all(frame->width, frame->height);
  last_ = std::move(frame);
  policy_ = policy;
  return changed;
}

void TileEncoder::hand_over(SharedFrame frame, const CodecPolicy& policy, bool compares,
                            const std::function<bool(const TileSet&)>& deliver, const Emit& emit) {
  TileSet lacking = advance(std::move(frame), policy, compares);
  for (size_t tile = 0; tile < rested_.size() && !is_exact(); ++tile)
    lacking.set(tile, lacking.has(tile) || rested_[tile] != 0);
  was_lossy_ = false;
  note_sent(lacking, false);
  if (!deliver(lacking)) send_exactly(lacking, true, emit);
}

std::optional<Room> TileEncoder::encode(SharedFrame frame, const CodecPolicy& policy, const Emit& emit) {
  TileSet changed = advance(std::move(frame), policy);

  // A moving picture does not go back and forth between the two ways.
  const uint64_t allowed = was_lossy_ ? policy.budget : policy.budget + policy.spare;
  was_lossy_ = policy.always_jpeg || policy.always_video ||
               (policy.budget != 0 && !fits_exactly(changed, allowed, true));
  if (!was_lossy_ && is_exact()) return send_exactly(changed, true, emit), std::nullopt;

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
  if (!moves) return std::nullopt;
  return lossy_.encode(*last_, changed, policy, policy.budget - std::min(used, policy.budget / 2), emit);
}

void TileEncoder::refine(const CodecPolicy& policy, const Emit& emit) {
  policy_ = policy;
  was_lossy_ = false;
  send_exactly(resting(0, policy.budget), true, emit);
}

PatchFormat TileEncoder::exact_format(std::span<const Rectangle> rectangles) {
  const auto is_plain = [&] { return packers_[0].sample_ratio(*last_, rectangles, 6) <= kPlainPicture; };
  if (policy_.fast_link && policy_.knows_deltas) return PatchFormat::kNibbles;
  if (policy_.budget != 0 && policy_.knows_deltas && !is_plain()) return PatchFormat::kDeltas;
  if (policy_.budget != 0) return policy_.knows_video ? PatchFormat::kZstd : PatchFormat::kLz4;
  return policy_.fast_link && !is_plain() ? PatchFormat::kRaw : PatchFormat::kLz4;
}

void TileEncoder::pack(std::span<const Rectangle> rectangles, const std::function<bool(Patch)>& take) {
  const ImageView image = last_->pixels(rectangles);
  const PatchFormat format = exact_format(rectangles);
  const std::vector<Band> bands = bands_of(rectangles);
  std::vector<Patch> patches(bands.size());
  std::atomic<bool> goes_on = true;
  os::in_bands(
      bands.size(),
      [&](size_t band) {
        if (goes_on) patches[band] = packers_[band % packers_.size()].pack(image, bands[band], format);
        patches[band].more = band + 1 < bands.size();
      },
      [&](size_t band) { goes_on = goes_on && take(patches[band]); });
}

uint64_t TileEncoder::measure(const TileSet& tiles, uint64_t limit) {
  uint64_t bytes = 0;
  pack(tiles.rectangles(), [&](const Patch& patch) { return (bytes += patch.pixels.size()) <= limit; });
  return bytes;
}

bool TileEncoder::fits_exactly(const TileSet& tiles, uint64_t bytes, bool is_whole_frame) {
  const uint64_t raw = uint64_t{4} * kTilePixels * tiles.count();
  if (raw <= bytes) return true;
  const double guess = packers_[0].sample_ratio(*last_, tiles.rectangles(), 48) * static_cast<double>(raw);
  const double load = guess / static_cast<double>(bytes);
  if (load > kMostUnderSample) return false;
  if (is_whole_frame && was_lossy_ && failed_load_ != 0 && load >= kLeastSimilarLoad * failed_load_ &&
      ++similar_frames_ % kSimilarFramesPerTry != 0)
    return false;
  const bool fits = measure(tiles, bytes) <= bytes;
  if (is_whole_frame) failed_load_ = fits ? 0 : load;
  return fits;
}

TileSet TileEncoder::take_exact_part(TileSet& changed) {
  TileSet exact(last_->width, last_->height);
  if (!policy_.always_jpeg && !policy_.always_video && changed.count() != changed.capacity()) {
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
  if (policy_.keeps_alpha) {
    const ImageView image = last_->pixels(changed.rectangles());
    for (size_t tile = 0; tile < changed.capacity(); ++tile) {
      if (changed.has(tile) && !is_opaque(image, changed.area_of(tile))) exact.set(tile, true);
    }
  }
  changed.remove(exact);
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
    const uint64_t bytes = measure(tiles, UINT64_MAX);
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
  uint64_t used = 0;
  pack(rectangles, [&](Patch patch) {
    patch.more = patch.more || !ends_frame;
    used += patch.pixels.size();
    emit(patch);
    return true;
  });
  return used;
}

}  // namespace glrelay::pixels
