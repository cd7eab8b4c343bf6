#include <cmath>

#include "client_lib/link/pacer.h"
#include "tests/harness/catch.h"

using glrelay::client::Pacer;

namespace {

// Sends a frame every 16 ms down a link, whose far clock is an hour off. `stall` holds up all but every fourth.
Pacer after_frames(double rate, uint64_t bytes, double stall = 0) {
  Pacer pacer;
  pacer.note_arrival(3600, 0.015, 0, 0);
  double arrived = 0;
  for (int frame = 1; frame <= 60; ++frame) {
    const double ready = arrived;
    arrived = std::max(arrived, 0.016 * frame + 0.015) + static_cast<double>(bytes) / rate +
              (frame % 4 != 1 ? stall : 0);
    pacer.note_arrival(3600 + 0.016 * frame, arrived, ready, bytes);
  }
  return pacer;
}

}  // namespace

TEST_CASE("a frame's budget follows the link's rate, whether or not frames queue") {
  const Pacer pacer = after_frames(6.25e6, GENERATE(50000, 500000));
  CHECK(pacer.is_limited());
  CHECK(std::abs(static_cast<double>(pacer.policy().budget) / (0.8 * 6.25e6 * Pacer::kFrameTime) - 1) < 0.05);
}

TEST_CASE("a fast link gets exact frames, even when a busy processor holds most of them up") {
  const Pacer pacer = after_frames(1e9, 100000, GENERATE(0.0, 0.012));
  CHECK(pacer.policy().budget == 0);
  CHECK(pacer.policy().fast_link);
}

TEST_CASE("the frames in flight fill the round trip, and few wait beyond it") {
  Pacer pacer;
  pacer.note_round_trip(0.250);
  pacer.note_round_trip(0.100);
  pacer.note_round_trip(0.180);
  CHECK(pacer.frames_in_flight(0.011, {}) == 12);
  CHECK(pacer.frames_in_flight(1.0, {}) == 3);
}

TEST_CASE("nearby, the screen is a frame behind at most until an animation has got going") {
  Pacer pacer;
  pacer.note_round_trip(0.0001);
  CHECK(pacer.frames_in_flight(0.001, {10, 0.01}) == 2);
  CHECK(pacer.frames_in_flight(0.001, {100, 0.1}) == 3);
  CHECK(pacer.frames_in_flight(0.1, {10, 1}) == 3);
}
