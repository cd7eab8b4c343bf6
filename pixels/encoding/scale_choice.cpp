#include "pixels/encoding/scale_choice.h"

#include <algorithm>
#include <utility>

#include "pixels/frames/scaling.h"
#include "proto/protocol.h"

namespace glrelay::pixels {
namespace {

// A larger surface starts at half its size. Its first frames would otherwise be seconds late on most machines.
constexpr uint64_t kMostPixelsAtFirst = 4'000'000;
// Below the first, the blur would cost more than a few frames are worth. A starved link may go down to the
// second.
constexpr uint64_t kFewestPixelsForSpeed = 400'000;
constexpr uint64_t kFewestPixels = 50'000;
constexpr uint32_t kShortestStretch = 5;
constexpr double kShortestStretchTime = 0.25;
constexpr double kPause = 0.25;
constexpr double kSlowInterval = 1.12 * proto::kFrameTime;
// Of the time between frames.
constexpr double kHeavyWork = 1.0 / 3;
// With four times the pixels. Some of the work does not depend on them.
constexpr double kWorkGrowth = 3;
constexpr double kLongestPatience = 60;

}  // namespace

ScaleChoice::ScaleChoice(uint32_t width, uint32_t height) : width_(width), height_(height), scale_(1) {
  change(uint64_t{width} * height > kMostPixelsAtFirst ? 2 : 1);
}

void ScaleChoice::change(uint32_t scale) {
  scale_ = scale;
  unsettled_frames_ = 2;
}

void ScaleChoice::note(const LossyFrame& frame) {
  const double interval = frame.time - std::exchange(last_frame_at_, frame.time);
  if (unsettled_frames_ != 0) return void(--unsettled_frames_);
  if (interval > kPause + 2 * frame.work) return;
  ++stretch_.frames;
  stretch_.seconds += interval;
  stretch_.work += frame.work;
  stretch_.starved += frame.room == Room::kStarved ? 1 : 0;
  stretch_.plenty += frame.room == Room::kPlenty ? 1 : 0;
  if (stretch_.frames >= kShortestStretch && stretch_.seconds >= kShortestStretchTime)
    judge(std::exchange(stretch_, {}), frame.time);
}

void ScaleChoice::judge(const Stretch& stretch, double now) {
  const double interval = stretch.seconds / stretch.frames;
  const double work = stretch.work / stretch.frames;
  const bool is_slow = interval > kSlowInterval;
  if (const double before = std::exchange(tried_interval_, 0);
      before != 0 && is_slow && interval > 0.9 * before) {
    own_interval_ = before;
    return change(scale_ / 2);
  }
  const uint64_t fewer_pixels = scale_ < kLargestScale ? uint64_t{width_} * height_ / 4 / scale_ / scale_ : 0;
  const bool is_starved = stretch.starved == stretch.frames && fewer_pixels >= kFewestPixels;
  const bool is_held_back = is_slow && work > kHeavyWork * interval && interval > 1.2 * own_interval_ &&
                            fewer_pixels >= kFewestPixelsForSpeed;
  if (is_starved || is_held_back) {
    tried_interval_ = is_starved ? 0 : interval;
    patience_ = now > next_step_up_ + kLongestPatience ? 1 : std::min(2 * patience_, kLongestPatience);
    next_step_up_ = now + patience_;
    return change(2 * scale_);
  }
  const bool has_time = kWorkGrowth * work < std::max(kHeavyWork * interval, 0.8 * proto::kFrameTime) ||
                        uint64_t{width_} * height_ / scale_ / scale_ < kFewestPixelsForSpeed;
  if (scale_ > 1 && has_time && stretch.plenty == stretch.frames && now >= next_step_up_) change(scale_ / 2);
}

}  // namespace glrelay::pixels
