#include <cmath>
#include <deque>
#include <random>

#include "client_lib/link/frames/swap_queue.h"
#include "tests/harness/catch.h"

using glrelay::client::Pacer;
using glrelay::client::SwapQueue;
using glrelay::proto::kFrameTime;

namespace {

// Sends a frame every 16 ms down a link, whose far clock is an hour off.
struct Wire {
  explicit Wire(double round_trip) : way(round_trip / 2) {
    pacer.note_round_trip(round_trip);
    pacer.note_arrival(3600, way, 0);
  }

  // `late` is when the receiver sees a frame that has arrived.
  void send(int frames, double rate, uint64_t bytes,
            const std::function<double(double)>& late = std::identity()) {
    for (int frame = 0; frame < frames; ++frame) {
      now += kFrameTime;
      free_at = std::max(free_at, now + way) + static_cast<double>(bytes) / rate;
      pacer.note_arrival(3600 + now, seen_at = std::max(seen_at, late(free_at)), bytes);
      was_limited = was_limited || pacer.is_limited();
    }
  }

  // The share of a link of this rate that frames are given.
  double share(double rate) const { return static_cast<double>(pacer.policy().budget) / (rate * kFrameTime); }

  Pacer pacer;
  const double way;
  double now = 0;
  double free_at = 0;
  double seen_at = 0;
  bool was_limited = false;
};

struct Outcome {
  double frames_per_second;
  double delay;
};

// A program that takes no time, and a server that takes `period` for each frame. Of the second half of 200
// frames.
Outcome swap_frames(double round_trip, const std::function<double(int)>& period) {
  Pacer pacer;
  pacer.note_round_trip(round_trip);
  SwapQueue swaps;
  std::deque<std::pair<double, double>> shown_and_waited;
  double now = 1;
  double free_at = 0;
  Outcome outcome{};
  double half_way = 0;
  for (int swapped = 0, shown = 0; shown < 200;) {
    const double turn = swaps.has_room(pacer) ? std::max(now, swaps.next_turn()) : 1e9;
    if (shown_and_waited.empty() || turn < shown_and_waited.front().first) {
      swaps.release(now = turn);
      swaps.add(now);
      const double start = std::max(free_at, now);
      free_at = start + period(swapped++);
      shown_and_waited.emplace_back(free_at + round_trip, start - now);
      continue;
    }
    now = shown_and_waited.front().first;
    const double delay = swaps.take(now, shown_and_waited.front().second, round_trip);
    shown_and_waited.pop_front();
    if (++shown <= 100) half_way = now;
    if (shown > 100) outcome = {100 / (now - half_way), outcome.delay + delay / 100};
  }
  return outcome;
}

}  // namespace

TEST_CASE("a gigabit link is limited only by frames that are too large for it, and until it gets faster") {
  constexpr double kGigabit = 118e6;
  Wire wire(0.0003);
  wire.send(100, kGigabit, 1'800'000);
  CHECK_FALSE(wire.was_limited);
  wire.send(6, kGigabit, 8'000'000);
  CHECK((wire.pacer.is_limited() && wire.pacer.policy().fast_link));
  wire.send(100, kGigabit, 1'400'000);
  CHECK(std::abs(wire.share(kGigabit) - 0.8) < 0.05);
  wire.send(20, 10 * kGigabit, 1'400'000);
  CHECK_FALSE(wire.pacer.is_limited());
}

TEST_CASE("a frame's budget follows the link's rate") {
  Wire wire(GENERATE(0.0002, 0.03));
  wire.send(60, 6.25e6, 50000);
  CHECK(wire.pacer.is_limited());
  CHECK(std::abs(wire.share(6.25e6) - 0.8) < 0.03);
}

TEST_CASE(
    "when the rate falls, the budget follows within a few frames, and leaves room for the queue to clear") {
  Wire wire(0.1);
  wire.send(60, 1.25e6, 17000);
  wire.send(3, 0.25e6, 17000);
  CHECK((wire.share(0.25e6) > 0.25 && wire.share(0.25e6) < 0.6));
  wire.send(100, 0.25e6, 2000);
  CHECK(std::abs(wire.share(0.25e6) - 0.8) < 0.03);
}

TEST_CASE("frames that arrive in bunches do not make a slow link look fast") {
  Wire wire(0.1);
  for (int frame = 0; frame < 100; ++frame) {
    wire.send(1, 0.25e6, 4200, [](double time) { return 0.065 * std::ceil(time / 0.065); });
    if (frame > 20) REQUIRE((wire.pacer.is_limited() && wire.share(0.25e6) < 1));
  }
}

TEST_CASE("a busy processor is not taken for a slow link") {
  Wire wire(0.0002);
  std::mt19937 random(GENERATE(1, 2, 3));
  // One frame in twelve gets through at once.
  wire.send(300, 1e9, 100000, [&](double time) {
    return time + (random() % 12 == 0 ? 0 : 0.001 * static_cast<double>(4 + random() % 11));
  });
  CHECK_FALSE(wire.was_limited);
  CHECK(wire.pacer.policy().budget == 0);
}

TEST_CASE("when the renderer is the limit, it is kept busy, and frames hardly wait for it") {
  const double round_trip = GENERATE(0.0002, 0.03, 0.1);
  const double period = GENERATE(0.025, 0.09);
  const double first = GENERATE(0.005, 0.4);
  const Outcome outcome = swap_frames(
      round_trip, [&](int frame) { return frame < 30 ? first : period * (1 + 0.03 * (frame * 7 % 3 - 1)); });
  CHECK(outcome.frames_per_second > 0.97 / period);
  CHECK(outcome.delay < round_trip + 1.4 * period);
}

TEST_CASE("the frames in flight fill the round trip, and few wait beyond it") {
  Pacer pacer;
  pacer.note_round_trip(0.250);
  pacer.note_round_trip(0.100);
  pacer.note_round_trip(0.180);
  CHECK(pacer.frames_in_flight(0.011, {}) == 14);
  CHECK(pacer.frames_in_flight(1.0, {}) == 3);
}

TEST_CASE("nearby, the screen is a frame behind at most until an animation has got going") {
  Pacer pacer;
  pacer.note_round_trip(0.0001);
  CHECK(pacer.frames_in_flight(0.001, {10, 0.01}) == 2);
  CHECK(pacer.frames_in_flight(0.001, {100, 0.1}) == 8);
  CHECK(pacer.frames_in_flight(0.1, {10, 1}) == 3);
}
