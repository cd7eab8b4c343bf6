#include "client_lib/bridge/video_frames.h"

#include "pixels/frames/frame_message.h"

namespace glrelay::client {

proto::Bytes VideoFrames::note_sent(proto::Bytes message) {
  if (!sent_.parse_in_place(message.data(), message.size()) || sent_.has_batch()) return message;
  if (const v1::SwapBuffers& swap = sent_.swap_buffers();
      (swap.byte_budget() != 0 || swap.always_video()) && !pixels::VideoDecoder::can_start()) {
    sent_.mutable_swap_buffers()->set_lacks_decoder(true);
    return proto::as_bytes(changed_ = sent_.SerializeAsString());
  }
  const std::lock_guard lock(mutex_);
  const auto grow = [&](const auto& request) {
    Surface& surface = surfaces_[request.surface()];
    surface.width = std::max(surface.width, request.width());
    surface.height = std::max(surface.height, request.height());
  };
  if (sent_.has_create_surface()) grow(sent_.create_surface());
  if (sent_.has_resize_surface()) grow(sent_.resize_surface());
  if (sent_.has_destroy_surface()) surfaces_.erase(sent_.destroy_surface().surface());
  return message;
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
  std::string& bytes = *piece.mutable_pixels() = std::move(pixels);
  const auto pass_piece = [&](const pixels::Patch& raw) {
    pixels::describe_patch(raw, piece);
    bytes.assign(proto::as_text(raw.pixels));
    pass_on(piece_);
    piece.set_is_first(false);
    piece.set_bytes_read(0);
  };
  decoder ? decoder->for_each_raw_piece(patch, pass_piece) : pass_piece({.rectangles = {}, .more = patch.more});
}

}  // namespace glrelay::client
