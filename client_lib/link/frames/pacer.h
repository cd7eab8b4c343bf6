// Measures the link from the frames that cross it, and decides how many frames may be on their way and how
// large each may be. Times are in seconds.
#pragma once

#include <cstdint>
#include <deque>

#include "pixels/frames/frame_codec.h"

namespace glrelay::client {

class Pacer {
 public:
  // What a surface has shown since it last rested.
  struct Run {
    uint64_t frames = 0;
    double seconds = 0;
  };

  void note_round_trip(double seconds);
  // A message left at `sent`, by the server's clock, and arrived at `arrived`, by ours. With `more`, its frame
  // goes on in the next. Returns how long its frame has waited in the link behind earlier ones.
  double note_arrival(double sent, double arrived, uint64_t bytes, bool more = false);
  // Another server has taken over.
  void forget_clock() { clock_offset_ = kNoOffset, frame_ = {}; }

  // The shortest seen, and so free of any queue.
  double round_trip() const { return round_trip_; }
  bool is_far() const;
  // Whether exact frames could be too much for the link.
  bool is_limited() const { return limited_; }
  // For a surface that shows a frame every `interval`.
  uint32_t frames_in_flight(double interval, Run run) const;
  pixels::CodecPolicy policy() const;

 private:
  static constexpr double kNoOffset = 1e300;

  struct Sample {
    double bytes = 0;
    // For how long it had the link to itself.
    double service = 0;
    // Before that.
    double waited = 0;

    double rate() const;
  };

  void add(const Sample& sample, double now);
  bool is_steadily_slow() const;
  bool is_even() const;
  bool is_outgrown() const;

  double round_trip_ = 0;
  // The least that (arrived - sent) has been: the clocks' difference plus the way here.
  double clock_offset_ = kNoOffset;
  double last_arrival_ = 0;
  Sample frame_;
  std::deque<Sample> samples_;
  // Bytes a second, of late. Zero until there is a sample.
  double rate_ = 0;
  // The highest rate that a frame has lately proved. A busy processor only ever makes one look slower.
  double best_rate_ = 0;
  double best_rate_at_ = 0;
  // How long the last frame has waited in the link.
  double queue_ = 0;
  bool limited_ = false;
  // The rate below which the link has been found limited.
  double limit_ = 0;
};

}  // namespace glrelay::client
