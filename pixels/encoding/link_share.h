// Shares what a limited link carries among a session's frames, whatever their surfaces and however often they
// come. The link earns a budget in each kFrameTime, and the frames spend it. Times are in seconds.
#pragma once

#include <algorithm>
#include <utility>

#include "pixels/frames/frame_codec.h"
#include "proto/protocol.h"

namespace glrelay::pixels {

class LinkShare {
 public:
  // Gives the policy this frame's own budget. Its surface's frames come every `interval`.
  CodecPolicy plan(CodecPolicy policy, double interval, double now) {
    const double elapsed = now - std::exchange(planned_at_, now);
    if (policy.budget == 0) return balance_ = 0, policy;
    const auto earned = static_cast<double>(policy.budget);
    // The receiver holds swaps back while a large frame is on its way, so an old debt needs no repaying.
    balance_ = std::clamp(balance_ + earned * elapsed / proto::kFrameTime, -kLongestFrame * earned,
                          kLongestFrame * earned);
    // Frames that come seldom may be larger, but not so large that this is what keeps them from coming more
    // often.
    const double usual = earned * std::clamp(0.75 * interval / proto::kFrameTime, 1.0, kLongestFrame - 0.5);
    const double budget = std::max(usual + (balance_ - usual) / 4, earned / 8);
    policy.budget = std::max<uint64_t>(1, static_cast<uint64_t>(std::min(budget, 1.1 * usual)));
    policy.spare = static_cast<uint64_t>(std::max(0.0, balance_ - static_cast<double>(policy.budget)));
    return policy;
  }

  void spend(uint64_t bytes) { balance_ -= static_cast<double>(bytes); }

 private:
  // In budgets. A frame that took longer to cross would be felt.
  static constexpr double kLongestFrame = 2.5;

  double balance_ = 0;
  double planned_at_ = 0;
};

}  // namespace glrelay::pixels
