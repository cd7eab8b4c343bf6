#include "client_lib/link/frames/swap_queue.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace glrelay::client {
namespace {

constexpr double kRest = 0.25;
// The first frame waits for uploads and for shaders, and so would all that were behind it.
constexpr uint32_t kFirstFrames = 3;

// How long a frame should wait in the server, so that a late wake-up on its way does not leave the server idle.
// The longer frames take, the less that would cost.
double margin(double period) { return 60e-6 / std::max(period, 0.003); }

}  // namespace

void SwapQueue::add(double now) {
  if (swapped_at_.empty() && now - shown_at_ > kRest) run_ = {}, periods_ = {};
  swapped_at_.push_back(now);
  const double taken = std::min(now - released_at_, kRest);
  programs_time_ += (taken - programs_time_) / (taken > programs_time_ ? 2 : 4);
}

bool SwapQueue::has_room(const Pacer& pacer) const {
  return swapped_at_.size() <
         std::min(pacer.frames_in_flight(interval_, run_), shown_at_ == 0 ? kFirstFrames : UINT32_MAX);
}

double SwapQueue::take(double now, double waited, double round_trip) {
  const double swapped_at = swapped_at_.front();
  swapped_at_.pop_front();
  if (run_.frames++ != 0) run_.seconds += now - shown_at_;
  interval_ += (std::min(now - std::exchange(shown_at_, now), 0.1) - interval_) / 8;

  const double delay = now - swapped_at;
  waited = std::min(waited, delay);
  double period = swapped_at + waited - std::exchange(needed_at_, swapped_at + waited);
  // A frame that has not waited shows only our own pace, and the server may be able to go faster.
  if (waited < margin(period) / 4) period *= 0.9;
  std::shift_right(periods_.begin(), periods_.end(), 1);
  periods_[0] = std::clamp(delay - waited - round_trip, 0.0, std::max(period, 0.0));
  return delay;
}

// Too long a period costs frames, and too short a one only adds to the delay. So the longest is left out.
double SwapQueue::period() const {
  const double all = std::accumulate(periods_.begin(), periods_.end(), 0.0);
  return (all - std::ranges::max(periods_)) / static_cast<double>(periods_.size() - 1);
}

double SwapQueue::next_turn() const {
  if (empty()) return 0;
  return needed_at_ + static_cast<double>(swapped_at_.size() + 1) * period() - margin(period()) -
         programs_time_;
}

double SwapQueue::pause(double now) {
  next_due_ = std::max(next_due_ + proto::kFrameTime, now);
  released_at_ = next_due_;
  return next_due_ - now;
}

}  // namespace glrelay::client
