#include "pixels/video/video_decoder.h"

#include <wels/codec_api.h>

#include "pixels/frames/bands.h"
#include "pixels/frames/scaling.h"

namespace glrelay::pixels {
namespace {

// Null if it does not start.
std::shared_ptr<ISVCDecoder> make_decoder() {
  ISVCDecoder* made = nullptr;
  if (WelsCreateDecoder(&made) != 0 || made == nullptr) return nullptr;
  std::shared_ptr<ISVCDecoder> decoder(made, WelsDestroyDecoder);
  int level = WELS_LOG_QUIET;
  decoder->SetOption(DECODER_OPTION_TRACE_LEVEL, &level);
  SDecodingParam settings{};
  settings.eEcActiveIdc = ERROR_CON_DISABLE;
  settings.sVideoProperty.eVideoBsType = VIDEO_BITSTREAM_AVC;
  return decoder->Initialize(&settings) == 0 ? decoder : nullptr;
}

}  // namespace

bool VideoDecoder::can_start() {
  static const bool starts = make_decoder() != nullptr;
  return starts;
}

void VideoDecoder::decode(const Patch& patch, uint32_t width, uint32_t height) {
  width = reduced_side(width, patch.scale);
  height = reduced_side(height, patch.scale);
  if (!fits_video(width, height)) throw proto::ProtocolError("a frame is too large for video");
  check_rows(patch.rectangles, width, height);
  // After a failure, the library is not used again.
  std::shared_ptr<void> decoder = std::move(decoder_);
  if (!decoder || width != width_ || height != height_) decoder = make_decoder();
  if (!decoder) throw proto::ProtocolError("a frame is video, and OpenH264 does not start here");
  width_ = width;
  height_ = height;
  std::array<uint8_t*, 3> planes{};
  SBufferInfo info{};
  const SSysMEMBuffer& picture = info.UsrData.sSystemBuffer;
  if (patch.pixels.empty() ||
      static_cast<ISVCDecoder*>(decoder.get())
              ->DecodeFrameNoDelay(reinterpret_cast<const uint8_t*>(patch.pixels.data()),
                                   static_cast<int>(patch.pixels.size()), planes.data(),
                                   &info) != dsErrorFree ||
      info.iBufferStatus != 1 || planes[0] == nullptr || picture.iWidth != video_side(width) ||
      picture.iHeight != video_side(height))
    throw proto::ProtocolError("a frame's video is damaged");
  picture_ = {planes, picture.iStride[0], picture.iStride[1], static_cast<uint32_t>(picture.iWidth),
              static_cast<uint32_t>(picture.iHeight)};
  decoder_ = std::move(decoder);
}

void VideoDecoder::for_each_raw_piece(const Patch& patch, const std::function<void(const Patch&)>& take) {
  std::vector<Band> bands = bands_of(patch.rectangles);
  if (bands.empty()) bands.emplace_back();
  raw_.resize(os::bands_at_once());
  const auto convert = [&](size_t band) {
    std::vector<uint32_t>& raw = raw_[band % raw_.size()];
    raw.resize(check_inside(bands[band], width_, height_));
    for (uint32_t* next = raw.data(); const Rectangle& area : bands[band]) {
      convert_sharply(picture_, area, next, area.width);
      next += size_t{area.width} * area.height;
    }
  };
  os::in_bands(bands.size(), convert, [&](size_t band) {
    const bool is_last = band + 1 == bands.size();
    take({bands[band], PatchFormat::kRaw, std::as_bytes(std::span(raw_[band % raw_.size()])),
          patch.more || !is_last, patch.scale, is_last ? patch.enlarged : Band()});
  });
}

}  // namespace glrelay::pixels
