// Finds how long a swap has waited behind earlier frames: the time since it arrived, less the work that its own
// frame has taken. The client holds its next swap back by as much. Times are in seconds.
#pragma once

#include <algorithm>
#include <utility>

#include "os/clock.h"

namespace glrelay::render {

class WorkClock {
 public:
  void begin_message(double arrived) {
    arrived_ = arrived;
    resume();
  }
  void end_message() { pause(); }

  // Around a wait for an earlier frame.
  void pause() { work_ += os::now() - since_; }
  void resume() { since_ = os::now(); }

  // In the swap's own message.
  double end_frame() {
    pause();
    resume();
    return std::max(0.0, since_ - arrived_ - std::exchange(work_, 0));
  }

 private:
  double arrived_ = 0;
  double since_ = 0;
  double work_ = 0;
};

}  // namespace glrelay::render
