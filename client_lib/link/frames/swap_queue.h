// One surface's frames that have been swapped but not yet shown, and when the next should be. Times are in
// seconds.
#pragma once

#include <array>
#include <deque>

#include "client_lib/link/frames/pacer.h"

namespace glrelay::client {

class SwapQueue {
 public:
  void add(double now);
  bool empty() const { return swapped_at_.empty(); }
  bool has_room(const Pacer& pacer) const;
  // The oldest is on the screen, after `waited` behind earlier frames. Returns how long it took in all.
  double take(double now, double waited, double round_trip);

  // When the program should begin its next frame, so that this neither waits its turn nor keeps the server
  // waiting. It changes with each frame that is shown.
  double next_turn() const;
  // On a slow link, frames that no screen could show would only queue in front of those that it can. Returns
  // how long the program has to wait for its next frame.
  double pause(double now);
  // The swap returns to the program.
  void release(double now) { released_at_ = now; }

 private:
  double period() const;

  std::deque<double> swapped_at_;
  Pacer::Run run_;
  double next_due_ = 0;
  double shown_at_ = 0;
  double interval_ = 1.0 / 60;
  // The latest that the last frame shown could have been swapped, without being shown any later.
  double needed_at_ = 0;
  // From one such time to the next, for the last few frames.
  std::array<double, 6> periods_{};
  double released_at_ = 0;
  // From the end of a swap to the next.
  double programs_time_ = 0;
};

}  // namespace glrelay::client
