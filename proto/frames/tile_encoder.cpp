#include <lz4.h>

#include <array>
#include <cmath>
#include <numeric>

#include "proto/frames/tile_codec.h"
#include "proto/protocol.h"

namespace glrelay::proto {
namespace {

constexpr uint8_t kRestFrames = 8;
constexpr size_t kSamples = 48;
constexpr int kLowestQuality = 20;
constexpr int kHighestQuality = 94;
// LZ4 is quick only on what it compresses well.
constexpr double kPlainPicture = 0.2;

uint64_t bytes_of(const Rectangle& area) { return uint64_t{4} * area.width * area.height; }

}  // namespace

void TileEncoder::encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit) {
  const uint32_t columns = tiles_in(frame->width);
  if (!last_ || frame->width != last_->width || frame->height != last_->height) {
    last_ = std::make_shared<Picture>(frame->width, frame->height);
    selected_.resize(size_t{columns} * tiles_in(frame->height));
    rested_.assign(selected_.size(), 0);
    inexact_tiles_ = 0;
  }
  for (uint32_t row = 0; row < tiles_in(frame->height); ++row) {
    compare_tiles(frame->view(), last_->view(), row * kTileSide, &selected_[size_t{row} * columns]);
  }
  last_ = std::move(frame);
  collect_rectangles();

  const double ratio = policy.budget != 0 ? sample_ratio(kSamples) : policy.fast_link ? sample_ratio(6) : 0;
  const bool too_large =
      policy.budget != 0 && ratio * static_cast<double>(selected_bytes_) > static_cast<double>(policy.budget);
  const PatchFormat codec = policy.always_jpeg || too_large             ? PatchFormat::kJpeg
                            : policy.fast_link && ratio > kPlainPicture ? PatchFormat::kRaw
                                                                        : PatchFormat::kLz4;
  if (codec != PatchFormat::kJpeg && is_exact()) return void(send(codec, true, emit));

  uint64_t used = codec == PatchFormat::kJpeg && policy.keeps_alpha ? send_translucent(emit) : 0;
  used += send(codec, false, emit);
  if (codec == PatchFormat::kJpeg && policy.budget != 0 && used > 0) adapt_quality(used, policy.budget);
  // What is left of the budget goes to the parts of the picture that have come to rest.
  for (uint8_t& frames : rested_) frames += frames != 0 && frames <= kRestFrames ? 1 : 0;
  select_resting(kRestFrames, policy.budget == 0 ? UINT64_MAX
                                                 : std::max(policy.budget - std::min(used, policy.budget),
                                                            policy.budget / 16));
  send(PatchFormat::kLz4, true, emit);
}

uint64_t TileEncoder::send_translucent(const Emit& emit) {
  const ImageView frame = last_->view();
  const uint32_t columns = tiles_in(frame.width);
  std::vector<uint8_t> opaque(selected_.size());
  for (size_t tile = 0; tile < selected_.size(); ++tile) {
    if (selected_[tile] == 0) continue;
    const uint32_t x = tile % columns * kTileSide;
    const uint32_t top = tile / columns * kTileSide;
    uint32_t common = UINT32_MAX;
    for (uint32_t y = top; y < std::min(top + kTileSide, frame.height); ++y)
      common = std::accumulate(frame.row(y) + x, frame.row(y) + std::min(x + kTileSide, frame.width), common,
                               std::bit_and());
    if (common >> 24 == 255) std::swap(opaque[tile], selected_[tile]);
  }
  collect_rectangles();
  const uint64_t used = send(PatchFormat::kLz4, false, emit);
  selected_ = std::move(opaque);
  collect_rectangles();
  return used;
}

void TileEncoder::refine(uint64_t budget, const Emit& emit) {
  select_resting(0, budget);
  send(PatchFormat::kLz4, true, emit);
}

void TileEncoder::select_resting(uint8_t frames, uint64_t budget) {
  // Tiles are counted at half their raw size, which is about what LZ4 makes of those that needed JPEG.
  uint64_t tiles = std::max<uint64_t>(1, budget / (uint64_t{2} * kTilePixels));
  for (size_t tile = 0; tile < selected_.size(); ++tile) {
    selected_[tile] = rested_[tile] > frames && tiles > 0;
    tiles -= selected_[tile];
  }
  collect_rectangles();
}

void TileEncoder::collect_rectangles() {
  const uint32_t columns = tiles_in(last_->width);
  rectangles_.clear();
  selected_bytes_ = 0;
  for (uint32_t y = 0; y < last_->height; y += kTileSide) {
    const uint8_t* row = &selected_[size_t{y / kTileSide} * columns];
    for (uint32_t tile = 0; tile < columns; ++tile) {
      if (row[tile] == 0) continue;
      const uint32_t x = tile * kTileSide;
      while (tile < columns && row[tile] != 0) ++tile;
      rectangles_.push_back(
          {x, y, std::min(tile * kTileSide, last_->width) - x, std::min(kTileSide, last_->height - y)});
      selected_bytes_ += bytes_of(rectangles_.back());
    }
  }
}

double TileEncoder::sample_ratio(size_t count) {
  if (rectangles_.empty()) return 0;
  std::array<Rectangle, kSamples> all{};
  const std::span samples = std::span(all).first(std::min(count, rectangles_.size()));
  for (size_t i = 0; i < samples.size(); ++i) {
    const Rectangle& area = rectangles_[(2 * i + 1) * rectangles_.size() / (2 * samples.size())];
    samples[i] = {area.x, area.y, area.width, std::min(area.height, 2U)};
  }
  const Bytes raw = gather(samples);
  const Bytes compressed = compress(raw);
  return compressed.empty() ? 1 : static_cast<double>(compressed.size()) / static_cast<double>(raw.size());
}

Bytes TileEncoder::gather(std::span<const Rectangle> rectangles) {
  const ImageView frame = last_->view();
  size_t count = 0;
  for (const Rectangle& area : rectangles) count += bytes_of(area) / 4;
  if (gathered_.size() < count) gathered_.resize(count);
  uint32_t* next = gathered_.data();
  for (const Rectangle& area : rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y)
      next = std::copy_n(frame.row(y) + area.x, area.width, next);
  }
  return std::as_bytes(std::span(gathered_.data(), count));
}

// Empty if the result would be no smaller.
Bytes TileEncoder::compress(Bytes raw) {
  if (compressed_.size() < raw.size()) compressed_.resize(raw.size());
  const auto size = static_cast<int>(raw.size());
  return std::as_bytes(
      std::span(compressed_.data(), LZ4_compress_fast(as_text(raw).data(), compressed_.data(), size, size, 8)));
}

uint64_t TileEncoder::send(PatchFormat codec, bool ends_frame, const Emit& emit) {
  if (codec == PatchFormat::kJpeg || !is_exact()) {
    for (size_t tile = 0; tile < selected_.size(); ++tile) {
      if (selected_[tile] != 0) rested_[tile] = codec == PatchFormat::kJpeg ? 1 : 0;
    }
    inexact_tiles_ = rested_.size() - std::ranges::count(rested_, 0);
  }
  if (rectangles_.empty() && ends_frame) emit({});
  uint64_t used = 0;
  for (std::span<const Rectangle> rest = rectangles_; !rest.empty();) {
    size_t count = 0;
    for (uint64_t bytes = 0; count < rest.size() && bytes < kChunkBytes; ++count)
      bytes += uint64_t{4} * kTilePixels * tiles_in(rest[count].width);
    Patch patch{rest.first(count), codec, {}, count < rest.size() || !ends_frame};
    rest = rest.subspan(count);
    patch.pixels = codec == PatchFormat::kJpeg ? atlas_.compress(last_->view(), patch.rectangles, quality_)
                                               : gather(patch.rectangles);
    if (const Bytes compressed = codec == PatchFormat::kLz4 ? compress(patch.pixels) : Bytes();
        !compressed.empty()) {
      patch.pixels = compressed;
    } else if (codec == PatchFormat::kLz4) {
      patch.format = PatchFormat::kRaw;
    }
    used += patch.pixels.size();
    emit(patch);
  }
  return used;
}

void TileEncoder::adapt_quality(uint64_t used, uint64_t budget) {
  // Near the top of the scale, the size doubles about every ten steps.
  const double doublings = std::log2(static_cast<double>(budget) / static_cast<double>(used));
  const int step = doublings < 0 ? static_cast<int>(std::floor(8 * doublings))
                                 : static_cast<int>(std::min(3.0, 5 * doublings));
  quality_ = std::clamp(quality_ + step, kLowestQuality, kHighestQuality);
}

}  // namespace glrelay::proto
