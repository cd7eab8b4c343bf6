#include "pixels/video/video_decoder.h"

#include <wels/codec_api.h>

namespace glrelay::pixels {
namespace {

std::shared_ptr<ISVCDecoder> make_decoder() {
  ISVCDecoder* made = nullptr;
  if (WelsCreateDecoder(&made) != 0) throw std::bad_alloc();
  std::shared_ptr<ISVCDecoder> decoder(made, WelsDestroyDecoder);
  int level = WELS_LOG_QUIET;
  decoder->SetOption(DECODER_OPTION_TRACE_LEVEL, &level);
  SDecodingParam settings{};
  settings.eEcActiveIdc = ERROR_CON_DISABLE;
  settings.sVideoProperty.eVideoBsType = VIDEO_BITSTREAM_AVC;
  if (decoder->Initialize(&settings) != 0) throw std::bad_alloc();
  return decoder;
}

}  // namespace

void VideoDecoder::decode(const Patch& patch, uint32_t width, uint32_t height) {
  if (!fits_video(width, height)) throw proto::ProtocolError("a frame is too large for video");
  if (check_inside(patch.rectangles, width, height) > uint64_t{width} * height)
    throw proto::ProtocolError("a video frame's rectangles overlap");
  for (const Rectangle& area : patch.rectangles) {
    if (area.x % kTileSide != 0 || area.y % kTileSide != 0 || area.height == 0 || area.height > kTileSide)
      throw proto::ProtocolError("a video frame's rectangle is no row of tiles");
  }
  // After a failure, the library is not used again.
  std::shared_ptr<void> decoder = std::move(decoder_);
  if (!decoder || width != width_ || height != height_) decoder = make_decoder();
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

}  // namespace glrelay::pixels
