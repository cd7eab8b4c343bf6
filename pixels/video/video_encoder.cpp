#include "pixels/video/video_encoder.h"

#include <wels/codec_api.h>
#include <algorithm>
#include <cmath>

#include "os/tasks.h"
#include "proto/protocol.h"

namespace glrelay::pixels {
namespace {

// Quantizers: the higher, the smaller and the worse the picture.
constexpr double kFinest = 14;
constexpr double kUsual = 22;
constexpr double kGood = 25;
constexpr double kCoarsest = 51;
// A picture's size halves in about this many steps of the quantizer.
constexpr double kStepsPerHalving = 6;
// In budgets. A picture that comes out larger, as after a cut, is encoded again.
constexpr double kLargestPicture = 4;
// What a tile of a key picture typically takes at the usual quantizer.
constexpr double kKeyBytesPerTile = 20;

constexpr int kPixelsPerSlice = 200'000;

// At finer quantizers, smoothing the edges of blocks takes a fifth of the time and cannot be seen.
constexpr int kFinestSmoothed = 32;

// A picture that is good already leaves part of its budget, since each byte also takes time to arrive.
double share_at(double quantizer) { return std::clamp(0.5 + (quantizer - kGood) / 14, 0.5, 1.0); }

// How many times as large a picture would be at the usual quantizer.
double growth_at(double quantizer) { return std::exp2((quantizer - kUsual) / kStepsPerHalving); }

double steps_to_fit(double bytes, double budget) { return kStepsPerHalving * std::log2(bytes / budget); }

}  // namespace

class VideoEncoder::Library {
 public:
  Library(int width, int height) {
    ISVCEncoder* made = nullptr;
    if (WelsCreateSVCEncoder(&made) != 0) throw std::runtime_error("cannot start the video encoder");
    encoder_.reset(made);
    int level = WELS_LOG_QUIET;
    encoder_->SetOption(ENCODER_OPTION_TRACE_LEVEL, &level);
    encoder_->GetDefaultParams(&settings_);
    SSpatialLayerConfig& layer = settings_.sSpatialLayers[0];
    settings_.iPicWidth = layer.iVideoWidth = width;
    settings_.iPicHeight = layer.iVideoHeight = height;
    settings_.fMaxFrameRate = layer.fFrameRate = 30;
    // The library's own control takes many pictures to follow a new rate.
    settings_.iRCMode = RC_OFF_MODE;
    settings_.iComplexityMode = LOW_COMPLEXITY;
    // Slices cost some bytes, and half of the cores are left for drawing and for the rest of the way.
    settings_.iMultipleThreadIdc =
        std::clamp<int>(std::min<int>(os::task_threads() / 2, width * height / kPixelsPerSlice), 1, 4);
    if (settings_.iMultipleThreadIdc > 1)
      layer.sSliceArgument = {.uiSliceMode = SM_FIXEDSLCNUM_SLICE,
                              .uiSliceNum = settings_.iMultipleThreadIdc,
                              .uiSliceMbNum = {},
                              .uiSliceSizeConstraint = 0};
    settings_.bEnableFrameSkip = settings_.bEnableAdaptiveQuant = settings_.bEnableSceneChangeDetect = false;
    settings_.bEnableBackgroundDetection = false;
    if (encoder_->InitializeExt(&settings_) != 0) throw std::runtime_error("cannot set the video encoder up");
  }

  // Empty after a failure.
  proto::Bytes encode(uint8_t* planes, int quantizer, bool is_key) {
    settings_.iLoopFilterDisableIdc = quantizer < kFinestSmoothed ? 1 : 0;
    if (std::exchange(settings_.sSpatialLayers[0].iDLayerQp, quantizer) != quantizer)
      encoder_->SetOption(ENCODER_OPTION_SVC_ENCODE_PARAM_EXT, &settings_);
    if (is_key) encoder_->ForceIntraFrame(true);
    SSourcePicture picture{};
    picture.iColorFormat = videoFormatI420;
    picture.iPicWidth = picture.iStride[0] = settings_.iPicWidth;
    picture.iPicHeight = settings_.iPicHeight;
    picture.iStride[1] = picture.iStride[2] = picture.iPicWidth / 2;
    const int luma = picture.iPicWidth * picture.iPicHeight;
    picture.pData[0] = planes;
    picture.pData[1] = planes + luma;
    picture.pData[2] = planes + luma + luma / 4;
    SFrameBSInfo result{};
    has_failed = has_failed || encoder_->EncodeFrame(&picture, &result) != 0;
    if (has_failed) return {};
    // The layers follow each other in memory.
    return std::as_bytes(std::span(result.sLayerInfo[0].pBsBuf, result.iFrameSizeInBytes));
  }

  // The library frees its state when a picture overflows its buffer, and encodes nothing from then on.
  bool has_failed = false;

 private:
  std::unique_ptr<ISVCEncoder, decltype(&WelsDestroySVCEncoder)> encoder_{nullptr, WelsDestroySVCEncoder};
  SEncParamExt settings_{};
};

VideoEncoder::VideoEncoder(uint32_t width, uint32_t height)
    : planes_(width, height), library_(std::make_unique<Library>(planes_.width, planes_.height)) {}

VideoEncoder::~VideoEncoder() = default;

proto::Bytes VideoEncoder::encode(size_t tile_count, uint64_t budget) {
  if (library_->has_failed) library_ = std::make_unique<Library>(planes_.width, planes_.height);
  const auto tiles = static_cast<double>(tile_count);
  const auto wanted = static_cast<double>(budget);
  if (budget == 0) {
    quantizer_ = kUsual;
  } else if (needs_key_) {
    quantizer_ = kUsual + steps_to_fit(tiles * kKeyBytesPerTile, 2 * wanted);
  } else if (bytes_per_tile_ != 0) {
    // A finer step also has to improve all that the last picture left, and so is taken alone.
    const double steps =
        steps_to_fit(tiles * bytes_per_tile_ / growth_at(quantizer_), share_at(quantizer_) * wanted);
    quantizer_ += steps < -1 ? -1 : std::max(0.0, std::floor(steps + 0.25));
  }
  quantizer_ = std::clamp(std::round(quantizer_), kFinest, kCoarsest);
  proto::Bytes coded = library_->encode(planes_.bytes.data(), static_cast<int>(quantizer_), needs_key_);
  while (budget != 0 && static_cast<double>(coded.size()) > kLargestPicture * wanted &&
         quantizer_ < kCoarsest) {
    quantizer_ = std::min(std::round(quantizer_ + steps_to_fit(static_cast<double>(coded.size()), 2 * wanted)),
                          kCoarsest);
    coded = library_->encode(planes_.bytes.data(), static_cast<int>(quantizer_), needs_key_ = true);
  }
  // Each change of the quantizer makes the next size jump, and an average keeps that from causing another.
  const double latest = static_cast<double>(coded.size()) / tiles * growth_at(quantizer_);
  bytes_per_tile_ = needs_key_             ? 0
                    : bytes_per_tile_ == 0 ? latest
                                           : bytes_per_tile_ + (latest - bytes_per_tile_) / 4;
  needs_key_ = coded.empty() || coded.size() > 2 * proto::kChunkBytes;
  return needs_key_ ? proto::Bytes() : coded;
}

}  // namespace glrelay::pixels
