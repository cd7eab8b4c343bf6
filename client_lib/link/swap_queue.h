// One surface's frames that have been swapped but not yet shown. Times are in seconds.
#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "client_lib/link/pacer.h"

namespace glrelay::client {

class SwapQueue {
 public:
  void add(double now) {
    if (swapped_at_.empty() && now - shown_at_ > kRest) run_ = {};
    swapped_at_.push_back(now);
  }

  bool empty() const { return swapped_at_.empty(); }
  bool has_room(const Pacer& pacer) const {
    return swapped_at_.size() < pacer.frames_in_flight(interval_, run_);
  }

  // The oldest is on the screen. Returns how long that took.
  double take(double now) {
    const double delay = now - swapped_at_.front();
    swapped_at_.pop_front();
    if (run_.frames++ != 0) run_.seconds += now - shown_at_;
    interval_ += (std::min(now - std::exchange(shown_at_, now), 0.1) - interval_) / 8;
    return delay;
  }

  // On a slow link, frames that no screen could show would only queue in front of those that it can. Returns
  // how long the program has to wait for its next frame.
  double pause(double now) {
    next_due_ = std::max(next_due_ + Pacer::kFrameTime, now);
    return next_due_ - now;
  }

 private:
  static constexpr double kRest = 0.25;

  std::deque<double> swapped_at_;
  Pacer::Run run_;
  double next_due_ = 0;
  double shown_at_ = 0;
  double interval_ = 1.0 / 60;
};

}  // namespace glrelay::client
