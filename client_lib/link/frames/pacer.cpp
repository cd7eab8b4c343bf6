#include "client_lib/link/frames/pacer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace glrelay::client {
namespace {

// Bytes per second.
constexpr double kLimitedBelow = 40e6;
// Up to this, which is a little over a gigabit, a link is limited once each frame takes it so long.
constexpr double kOutgrownBelow = 160e6;
constexpr double kLongService = 1.6 * proto::kFrameTime;
// The rest lets the link catch up after a frame that came out larger than planned.
constexpr double kUsableShare = 0.8;
// Until a distant link has been measured. Guessing too high would start with a queue of exact frames.
constexpr double kFirstGuess = 1.25e6;
constexpr double kNearby = 0.002;
constexpr Pacer::Run kLongestBurst{32, 0.2};
constexpr size_t kSamples = 32;
// The rate is that of the last frames that have kept the link busy for this long.
constexpr double kRecentService = 0.1;
// With a queue of this length, frames get only half of the link, and the other half clears it.
constexpr double kHalvingQueue = 0.1;
// For drawing, encoding and showing a frame.
constexpr double kUsualWork = 0.03;
constexpr double kSmallestSample = 4096;
constexpr double kSmallestBudget = 500;
// A shorter time says more about the processor than about the link.
constexpr double kShortestService = 0.002;
constexpr double kClockDrift = 1e-4;
constexpr double kTimerNoise = 50e-6;
// What a frame has proved of the link counts for half after this long.
constexpr double kProofHalfLife = 1;
// A near link that has been slow for this long counts as limited, however unevenly.
constexpr double kLongestDoubt = 2;

}  // namespace

double Pacer::Sample::rate() const { return bytes / (service + kTimerNoise); }

void Pacer::note_round_trip(double seconds) {
  round_trip_ = round_trip_ == 0 ? seconds : std::min(round_trip_, seconds);
}

double Pacer::note_arrival(double sent, double arrived, uint64_t bytes, bool more) {
  const double before = std::exchange(last_arrival_, arrived);
  clock_offset_ = std::min(clock_offset_ + kClockDrift * (arrived - before), arrived - sent);
  const double earliest = sent + clock_offset_;
  if (frame_.bytes == 0) frame_.waited = std::max(0.0, before - earliest);
  frame_.bytes += static_cast<double>(bytes);
  frame_.service += arrived - std::max(earliest, before);
  if (more) return frame_.waited;
  const Sample sample = std::exchange(frame_, {});
  queue_ = sample.waited;
  add(sample, arrived);
  return sample.waited;
}

void Pacer::add(const Sample& sample, double now) {
  if (sample.waited > 0 && sample.service < kShortestService && !samples_.empty()) {
    // TLS, ssh and radio links hand several small frames over at once, and the first has had the time of all.
    samples_.back().bytes += sample.bytes;
    samples_.back().service += sample.service;
  } else if (sample.bytes >= (limited_
                                  ? std::clamp(rate_ * kShortestService, kSmallestBudget / 2, kSmallestSample)
                                  : kSmallestSample)) {
    samples_.push_back(sample);
    if (samples_.size() > kSamples) samples_.pop_front();
  } else {
    return;
  }
  best_rate_ = std::max(best_rate_ * std::exp2((std::exchange(best_rate_at_, now) - now) / kProofHalfLife),
                        sample.bytes / (sample.waited + sample.service + kTimerNoise));
  Sample recent;
  for (auto each = samples_.rbegin(); each != samples_.rend() && recent.service < kRecentService; ++each)
    recent.bytes += each->bytes, recent.service += each->service;
  rate_ = recent.rate();
  if (limited_) return void(limited_ = best_rate_ < 1.5 * limit_);
  const double best = std::max(rate_, best_rate_);
  limit_ = std::max(best, kLimitedBelow);
  limited_ = recent.service >= kRecentService &&
             (best < kLimitedBelow ? is_far() || is_steadily_slow() : best < kOutgrownBelow && is_outgrown());
}

bool Pacer::is_outgrown() const {
  return is_even() && std::all_of(samples_.end() - 3, samples_.end(),
                                  [&](const Sample& each) { return each.bytes > kLongService * best_rate_; });
}

// A link takes the same time for each byte. A busy processor holds frames up by whatever it happens to be
// doing.
bool Pacer::is_steadily_slow() const {
  double service = 0;
  for (const Sample& each : samples_) service += each.service;
  return service > kLongestDoubt || is_even();
}

bool Pacer::is_even() const {
  if (samples_.size() < 3) return false;
  const auto last = samples_.rbegin();
  const auto [slowest, fastest] = std::minmax({last[0].rate(), last[1].rate(), last[2].rate()});
  return fastest < 1.25 * slowest;
}

uint32_t Pacer::frames_in_flight(double interval, Run run) const {
  // A few frames in a row answer an event, and are looked at as they end. Their rate matters less than that the
  // screen is never more than a frame behind.
  if (!is_far() && run.frames < kLongestBurst.frames && run.seconds < kLongestBurst.seconds) return 2;
  // Nearby, one frame each is being drawn, sent and shown, but cheap ones take several of their own times to
  // pass through all the processes. Far away, the round trip holds more.
  if (!is_far()) return static_cast<uint32_t>(std::clamp(std::ceil(kUsualWork / interval), 3.0, 8.0));
  return static_cast<uint32_t>(
      std::clamp(std::round((round_trip_ + kUsualWork) / std::max(interval, 0.004) + 2.5), 3.0, 64.0));
}

bool Pacer::is_far() const { return round_trip_ > kNearby; }

pixels::CodecPolicy Pacer::policy() const {
  const bool guesses = round_trip_ > 5 * kNearby && !limited_ && best_rate_ < kLimitedBelow;
  if (!guesses && !limited_) return {.fast_link = true};
  const double planned = (samples_.empty() ? kFirstGuess : rate_) / std::min(1 + queue_ / kHalvingQueue, 3.0);
  return {
      .budget = static_cast<uint64_t>(std::max(kSmallestBudget, kUsableShare * planned * proto::kFrameTime)),
      .fast_link = rate_ > 1.5 * kLimitedBelow};
}

}  // namespace glrelay::client
