// Turns a session's video frames into raw ones. The decoder thus stays out of the program, which may have
// another copy of its library, and a stream that crashes it does not reach the program's memory.
#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "pixels/video/video_decoder.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

class VideoFrames {
 public:
  // From the sending thread, with each of the program's messages. Returns what to send for it, which lasts
  // until the next call.
  proto::Bytes note_sent(proto::Bytes message);

  // From the receiving thread. Passes one or more messages on, which have no pixels if the surface has gone.
  // The frame is not used after the first. Throws proto::ProtocolError.
  void decode(const v1::Frame& frame, const std::function<void(const v1::ServerMessage&)>& pass_on);

 private:
  struct Surface {
    // The largest that the program has asked for.
    uint32_t width = 0;
    uint32_t height = 0;
    std::shared_ptr<pixels::VideoDecoder> decoder = std::make_shared<pixels::VideoDecoder>();
  };

  std::shared_ptr<pixels::VideoDecoder> decoder_for(const v1::Frame& frame);

  std::mutex mutex_;
  std::map<uint32_t, Surface> surfaces_;
  v1::ClientMessage sent_;
  std::string changed_;
  std::vector<pixels::Rectangle> rectangles_;
  v1::ServerMessage piece_;
};

}  // namespace glrelay::client
