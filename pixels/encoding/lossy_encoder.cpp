#include "pixels/encoding/lossy_encoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "pixels/frames/bands.h"

namespace glrelay::pixels {
namespace {

constexpr int kLowestQuality = 20;
constexpr int kHighestQuality = 94;
// With a budget of both of these, JPEG looks as good as video does, in half of the time.
constexpr uint64_t kAmpleBudget = 60'000;
constexpr uint64_t kAmpleBytesPerTile = 16;
// Past the first quantizer, a picture looks better at half its size. Below the second, it can have its size
// back.
constexpr double kStarvedQuantizer = 44;
constexpr double kEasyQuantizer = 32;
constexpr int kEasyQuality = 70;

}  // namespace

Room LossyEncoder::encode(FrameSource& frame, const TileSet& tiles, const CodecPolicy& policy, uint64_t budget,
                          const Emit& emit) {
  if (std::exchange(scale_, policy.scale) != policy.scale) video_.reset();
  // A stale neighbour would bleed into a tile's edge, in video and in enlarging.
  const TileSet wider = tiles.grown().reduced(scale_);
  const std::vector<Rectangle> enlarged = scale_ != 1 ? tiles.rectangles() : std::vector<Rectangle>();
  const Emit emit_scaled = [&](Patch patch) {
    patch.scale = scale_;
    if (!patch.more) patch.enlarged = enlarged;
    emit(patch);
  };
  const TileSet& listed = scale_ != 1 ? wider : tiles;

  // The margin keeps a link near the bound from going back and forth.
  const uint64_t ample = std::max(kAmpleBudget, kAmpleBytesPerTile * wider.capacity());
  is_ample_ = !policy.always_video && policy.budget > (is_ample_ ? ample * 3 / 4 : ample);
  if (policy.knows_video && !policy.lacks_decoder && !policy.always_jpeg && !is_ample_ &&
      send_video(frame, listed, wider, budget, emit_scaled)) {
    const double quantizer = video_->quantizer();
    return quantizer >= kStarvedQuantizer ? Room::kStarved
           : quantizer <= kEasyQuantizer  ? Room::kPlenty
                                          : Room::kEnough;
  }
  send_jpeg(frame, listed, budget, emit_scaled);
  return quality_ == kLowestQuality ? Room::kStarved : quality_ >= kEasyQuality ? Room::kPlenty : Room::kEnough;
}

bool LossyEncoder::send_video(FrameSource& frame, const TileSet& tiles, const TileSet& coded, uint64_t budget,
                              const Emit& emit) {
  if (lacks_video_ || !fits_video(coded.width(), coded.height())) return false;
  try {
    if (!video_) video_ = std::make_unique<VideoEncoder>(coded.width(), coded.height());
  } catch (const std::runtime_error&) {
    // Some systems have a stand-in for OpenH264 that encodes nothing.
    lacks_video_ = true;
    return false;
  }
  frame.convert(coded, scale_, video_->picture());
  const proto::Bytes bytes = video_->encode(coded.count(), budget);
  if (!bytes.empty()) emit({tiles.rectangles(), PatchFormat::kVideo, bytes});
  return !bytes.empty();
}

void LossyEncoder::send_jpeg(FrameSource& frame, const TileSet& coded, uint64_t budget, const Emit& emit) {
  const std::vector<Rectangle> rectangles = coded.rectangles();
  small_.resize(scale_ != 1 ? size_t{coded.width()} * coded.height() : 0);
  const MutableImageView small{small_.data(), coded.width(), coded.height(), coded.width()};
  if (scale_ != 1) frame.reduce(coded, scale_, small);
  const ImageView image = scale_ != 1 ? ImageView(small) : frame.pixels(rectangles);

  const std::vector<Band> bands = bands_of(rectangles);
  std::vector<proto::Bytes> packed(bands.size());
  atlases_.resize(os::bands_at_once());
  uint64_t used = 0;
  os::in_bands(
      bands.size(),
      [&](size_t band) {
        packed[band] = atlases_[band % atlases_.size()].compress(image, bands[band], quality_);
      },
      [&](size_t band) {
        used += packed[band].size();
        emit({bands[band], PatchFormat::kJpeg, packed[band], band + 1 < bands.size()});
      });
  if (budget == 0) return;
  // Near the top of the scale, the size doubles about every ten steps.
  const double doublings = std::log2(static_cast<double>(budget) / static_cast<double>(used));
  const int step = doublings < 0 ? static_cast<int>(std::floor(8 * doublings))
                                 : static_cast<int>(std::min(3.0, 5 * doublings));
  quality_ = std::clamp(quality_ + step, kLowestQuality, kHighestQuality);
}

}  // namespace glrelay::pixels
