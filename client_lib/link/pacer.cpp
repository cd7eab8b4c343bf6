#include "client_lib/link/pacer.h"

#include <cmath>

namespace glrelay::client {
namespace {

// Bytes per second.
constexpr double kLimitedBelow = 40e6;
constexpr double kFastAbove = 300e6;
// The rest is headroom for frames that come out larger than planned.
constexpr double kUsableShare = 0.8;
// Until a distant link has been measured. Guessing too high would start with a queue of exact frames.
constexpr double kFirstGuess = 5e6;
constexpr double kNearby = 0.002;
constexpr Pacer::Run kLongestBurst{32, 0.2};
constexpr size_t kSamples = 32;
constexpr uint64_t kSmallestSample = 4096;
constexpr double kClockDrift = 1e-4;
constexpr double kTimerNoise = 50e-6;

}  // namespace

void Pacer::note_round_trip(double seconds) {
  round_trip_ = round_trip_ == 0 ? seconds : std::min(round_trip_, seconds);
}

void Pacer::note_arrival(double sent, double arrived, double ready, uint64_t bytes) {
  clock_offset_ =
      std::min(clock_offset_ + kClockDrift * (arrived - std::exchange(last_arrival_, arrived)), arrived - sent);
  if (bytes < kSmallestSample) return;
  const auto size = static_cast<double>(bytes);
  const double earliest = sent + clock_offset_;
  best_rate_ = std::max(0.98 * best_rate_, size / (arrived - earliest + kTimerNoise));
  samples_.push_back({size, arrived - std::max(earliest, ready)});
  if (samples_.size() > kSamples) samples_.pop_front();
  bytes_ = service_ = 0;
  for (const Sample& sample : samples_) {
    bytes_ += sample.bytes;
    service_ += sample.service;
  }
  limited_ =
      limited_ ? rate() < 1.5 * kLimitedBelow : service_ > 0.1 && std::max(rate(), best_rate_) < kLimitedBelow;
}

uint32_t Pacer::frames_in_flight(double interval, Run run) const {
  // A few frames in a row answer an event, and are looked at as they end. Their rate matters less than that the
  // screen is never more than a frame behind.
  if (!is_far() && run.frames < kLongestBurst.frames && run.seconds < kLongestBurst.seconds) return 2;
  // Nearby, one frame each is being drawn, sent and shown. Far away the round trip holds more, and one that is
  // only waiting its turn would add to the delay.
  if (!is_far()) return 3;
  return static_cast<uint32_t>(
      std::clamp(std::round(round_trip_ / std::max(interval, 0.004) + 2.5), 3.0, 64.0));
}

bool Pacer::is_far() const { return round_trip_ > kNearby; }

proto::CodecPolicy Pacer::policy() const {
  const bool guesses = round_trip_ > 5 * kNearby && !limited_ && best_rate_ < kLimitedBelow;
  if (!guesses && !limited_) return {0, false, best_rate_ > kFastAbove};
  const double planned = guesses && samples_.size() < 4 ? kFirstGuess : rate();
  return {static_cast<uint64_t>(std::max(2000.0, kUsableShare * planned * kFrameTime))};
}

}  // namespace glrelay::client
