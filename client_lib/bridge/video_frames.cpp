#include "client_lib/bridge/video_frames.h"

#include "pixels/frames/frame_message.h"

namespace glrelay::client {

void VideoFrames::note_sent(proto::Bytes message) {
  if (!sent_.parse_in_place(message.data(), message.size()) || sent_.has_batch()) return;
  const std::lock_guard lock(mutex_);
  const auto grow = [&](const auto& request) {
    Surface& surface = surfaces_[request.surface()];
    surface.width = std::max(surface.width, request.width());
    surface.height = std::max(surface.height, request.height());
  };
  if (sent_.has_create_surface()) grow(sent_.create_surface());
  if (sent_.has_resize_surface()) grow(sent_.resize_surface());
  if (sent_.has_destroy_surface()) surfaces_.erase(sent_.destroy_surface().surface());
}

std::shared_ptr<pixels::VideoDecoder> VideoFrames::decoder_for(const v1::Frame& frame) {
  const std::lock_guard lock(mutex_);
  const auto found = surfaces_.find(frame.surface());
  if (found == surfaces_.end()) return nullptr;
  if (frame.width() > found->second.width || frame.height() > found->second.height)
    throw proto::ProtocolError("a frame is larger than its surface");
  return found->second.decoder;
}

void VideoFrames::decode(const v1::Frame& frame, const std::function<void(const v1::ServerMessage&)>& pass_on) {
  const pixels::Patch patch = pixels::read_patch(frame, rectangles_);
  const std::shared_ptr<pixels::VideoDecoder> decoder = decoder_for(frame);
  if (decoder) decoder->decode(patch, frame.width(), frame.height());

  v1::Frame& piece = *piece_.mutable_frame();
  // This string keeps its memory.
  std::string pixels = std::move(*piece.mutable_pixels());
  piece = frame;
  std::string& raw = *piece.mutable_pixels() = std::move(pixels);
  piece.set_codec(v1::CODEC_RAW);
  std::span<const pixels::Rectangle> rest = decoder ? patch.rectangles : patch.rectangles.first(0);
  do {
    const std::span<const pixels::Rectangle> areas = pixels::first_piece(rest);
    rest = rest.subspan(areas.size());
    raw.resize(4 * pixels::check_inside(areas, piece.width(), piece.height()));
    auto* next = reinterpret_cast<uint32_t*>(raw.data());
    for (const pixels::Rectangle& area : areas) {
      decoder->read(area, next, area.width);
      next += size_t{area.width} * area.height;
    }
    pixels::write_rectangles(areas, piece);
    piece.set_more(patch.more || !rest.empty());
    pass_on(piece_);
    piece.set_is_first(false);
  } while (!rest.empty());
}

}  // namespace glrelay::client
