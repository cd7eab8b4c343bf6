// Measures the link from the frames that cross it, and decides how many frames may be on their way and how
// large each may be. Times are in seconds.
#pragma once

#include <cstdint>
#include <deque>

#include "proto/frames/frame_codec.h"

namespace glrelay::client {

class Pacer {
 public:
  // What a limited link is planned for.
  static constexpr double kFrameTime = 0.016;

  // What a surface has shown since it last rested.
  struct Run {
    uint64_t frames = 0;
    double seconds = 0;
  };

  void note_round_trip(double seconds);
  // A message left at `sent`, by the server's clock, and arrived at `arrived`, by ours. The receiver had been
  // ready for it since `ready`.
  void note_arrival(double sent, double arrived, double ready, uint64_t bytes);
  // Another server has taken over.
  void forget_clock() { clock_offset_ = kNoOffset; }

  // The shortest seen, and so free of any queue.
  double round_trip() const { return round_trip_; }
  bool is_far() const;
  // Whether exact frames could be too much for the link.
  bool is_limited() const { return limited_; }
  // For a surface that shows a frame every `interval`.
  uint32_t frames_in_flight(double interval, Run run) const;
  proto::CodecPolicy policy() const;

 private:
  static constexpr double kNoOffset = 1e300;

  struct Sample {
    double bytes;
    double service;
  };

  double rate() const { return service_ > 0 ? bytes_ / service_ : 0; }

  double round_trip_ = 0;
  // The least that (arrived - sent) has been: the clocks' difference plus the way here.
  double clock_offset_ = kNoOffset;
  double last_arrival_ = 0;
  std::deque<Sample> samples_;
  double bytes_ = 0;
  double service_ = 0;
  // The highest rate that a message has lately shown. A busy processor only ever makes one look slower.
  double best_rate_ = 0;
  bool limited_ = false;
};

}  // namespace glrelay::client
