// Every decoder of frames, as the bridge and the program run them. An input is a list of Frame messages.
#include "client_lib/bridge/video_frames.h"
#include "client_lib/link/frames/frame_receiver.h"
#include "pixels/encoding/tile_encoder.h"
#include "pixels/frames/frame_message.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

using Frames = std::vector<v1::Frame>;

constexpr int kLargestSide = 100;

Frames encode_frames(uint32_t width, uint32_t height, const pixels::CodecPolicy& policy) {
  Frames frames;
  pixels::TileEncoder encoder;
  for (uint32_t step = 0; step < 4; ++step) {
    const auto picture = std::make_shared<pixels::Picture>(width, height);
    for (uint32_t i = 0; i < picture->pixels.size(); ++i)
      picture->pixels[i] = (i % width + step) / 5 * 0x130709 + i / width / 3 * 0x050B;
    encoder.encode(pixels::frame_of(picture), policy, [&](const pixels::Patch& patch) {
      v1::Frame& frame = frames.emplace_back();
      frame.set_width(width);
      frame.set_height(height);
      pixels::describe_patch(patch, frame);
      frame.set_pixels(proto::as_text(patch.pixels));
    });
  }
  return frames;
}

}  // namespace

void run_frames(const std::string& input) try {
  v1::ClientMessage create;
  create.mutable_create_surface()->set_width(kLargestSide);
  create.mutable_create_surface()->set_height(kLargestSide);
  client::VideoFrames video;
  video.note_sent(proto::as_bytes(create.SerializeAsString()));
  client::FrameReceiver receiver(nullptr, nullptr);
  receiver.allow({kLargestSide, kLargestSide});
  const auto receive = [&](const v1::Frame& piece) {
    receiver.receive(piece);
    if (!piece.samples().empty()) receiver.estimate_error(piece);
  };
  for (const v1::Frame& frame : split<v1::Frame>(input)) {
    frame.codec() == v1::CODEC_H264
        ? video.decode(frame, [&](const v1::ServerMessage& piece) { receive(piece.frame()); })
        : receive(frame);
  }
} catch (const proto::ProtocolError&) {
  // This ends the session with a reason, as it should.
}

std::vector<std::string> describe_frames(const std::string& input) {
  std::vector<std::string> lines;
  for (const v1::Frame& frame : split<v1::Frame>(input)) {
    lines.push_back(std::to_string(frame.width()) + "x" + std::to_string(frame.height()) + " " +
                    v1::Codec_Name(frame.codec()) + ": " + std::to_string(frame.rectangles_size() / 4) +
                    " rectangles, " + std::to_string(frame.pixels().size()) + " bytes");
  }
  return lines;
}

std::vector<std::string> frame_seeds() {
  std::vector<std::string> seeds;
  for (const pixels::CodecPolicy& policy :
       std::vector<pixels::CodecPolicy>{{},
                                        {.always_jpeg = true},
                                        {.fast_link = true, .knows_deltas = true},
                                        {.budget = UINT32_MAX, .knows_video = true},
                                        {.always_video = true, .knows_video = true},
                                        {.budget = UINT32_MAX, .knows_video = true, .knows_deltas = true},
                                        {.always_jpeg = true, .scale = 2},
                                        {.always_video = true, .knows_video = true, .scale = 4},
                                        {.budget = 60, .always_video = true, .knows_video = true}}) {
    for (const auto& [width, height] : {std::pair{5U, 3U}, {33U, 18U}, {48U, 48U}})
      seeds.push_back(join(encode_frames(width, height, policy)));
  }
  return seeds;
}

}  // namespace glrelay::fuzz
