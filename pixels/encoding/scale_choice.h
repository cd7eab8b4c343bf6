// Chooses how far one surface's lossy frames are scaled down. They get fewer pixels when the work on pixels
// keeps the frame rate down, or when the link has too few bytes for so many. Times are in seconds.
#pragma once

#include <cstdint>

namespace glrelay::pixels {

// How well a lossy picture has done with its budget.
enum class Room { kStarved, kEnough, kPlenty };

class ScaleChoice {
 public:
  struct LossyFrame {
    double time;
    // What the slower end has taken to pack or unpack it.
    double work;
    Room room;
  };

  ScaleChoice(uint32_t width, uint32_t height);

  uint32_t width() const { return width_; }
  uint32_t height() const { return height_; }
  uint32_t scale() const { return scale_; }
  void note(const LossyFrame& frame);

 private:
  // The frames that are judged together.
  struct Stretch {
    uint32_t frames = 0;
    double seconds = 0;
    double work = 0;
    uint32_t starved = 0;
    uint32_t plenty = 0;
  };

  void judge(const Stretch& stretch, double now);
  void change(uint32_t scale);

  uint32_t width_;
  uint32_t height_;
  uint32_t scale_;
  Stretch stretch_;
  double last_frame_at_ = 0;
  // The first frames of a size say little, since they start a stream and fill caches.
  uint32_t unsettled_frames_ = 0;
  // The time between frames before the last step down, until it is known whether that has helped.
  double tried_interval_ = 0;
  // One that fewer pixels have not shortened, since it is the program's own.
  double own_interval_ = 0;
  // Steps up become rarer each time that one is taken back.
  double next_step_up_ = 0;
  double patience_ = 1;
};

}  // namespace glrelay::pixels
