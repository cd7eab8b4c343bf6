#include "client_lib/bridge/deliveries.h"

#include <cstddef>

namespace glrelay::client {
namespace {

// A worker is sending one frame, holds another, and has reported the swap of a third.
constexpr size_t kMostFramesOnTheirWay = 3;

}  // namespace

void Deliveries::note_sent(const v1::ClientMessage& message) {
  if (message.has_ping()) pings_.push_back(message.ping());
  if (message.has_create_surface()) pictures_[message.create_surface().surface()] = 0;
  if (message.has_destroy_surface()) pictures_.erase(message.destroy_surface().surface());
  if (message.has_create_context()) contexts_[message.create_context().context()] = {};
  if (message.has_destroy_context()) contexts_.erase(message.destroy_context().context());
}

Deliveries::Verdict Deliveries::take(v1::ServerMessage& message) {
  if (start_ && (message.has_reply() || message.has_context_info() || message.has_notice())) return kDrop;
  if (message.has_reply() || message.has_context_info()) return take_answer(message.reply().more());
  if (message.has_frame()) return take_frame(*message.mutable_frame());
  if (message.has_notice()) return take_notice(*message.mutable_notice());
  if (message.has_effects()) take_effects(message.effects());
  if (message.has_pong() && !pings_.empty()) pings_.pop_front();
  return kPass;
}

Deliveries::Verdict Deliveries::take_answer(bool more) {
  const bool is_new = seen_ >= delivered_;
  seen_ = more ? Count(seen_.first, seen_.second + 1) : Count(seen_.first + 1, 0);
  if (is_new) delivered_ = seen_;
  return is_new ? kPass : kDrop;
}

// Later frames build on one that the program has had, so it gets that again, but as no frame of its own.
Deliveries::Verdict Deliveries::take_frame(v1::Frame& frame) {
  if (frame.refinement()) return kPass;
  if (frame.position() <= last_frame_) {
    frame.set_swap(false);
    frame.set_refinement(true);
    return kPassChanged;
  }
  if (frame.more()) return kPass;
  last_frame_ = frame.position();
  if (const auto picture = pictures_.find(frame.surface()); picture != pictures_.end())
    picture->second = last_frame_;
  return kPass;
}

Deliveries::Verdict Deliveries::take_notice(v1::Notice& notice) {
  const auto found = contexts_.find(notice.context());
  if (found == contexts_.end()) return kDrop;
  ContextCounts& counts = found->second;
  std::vector<uint32_t>& outcomes = *notice.mutable_outcomes();
  const uint64_t repeated = std::min<uint64_t>(
      counts.outcomes_delivered - std::min(counts.outcomes_seen, counts.outcomes_delivered), outcomes.size());
  counts.outcomes_seen += outcomes.size();
  if (is_catching_up_ || (notice.error() != 0 && notice.batches() <= counts.last_old_error_batch)) return kDrop;
  if (notice.error() != 0) counts.last_error_batch = notice.batches();
  counts.outcomes_delivered = std::max(counts.outcomes_delivered, counts.outcomes_seen);
  outcomes.erase(outcomes.begin(), outcomes.begin() + static_cast<std::ptrdiff_t>(repeated));
  return repeated == 0 ? kPass : kPassChanged;
}

void Deliveries::take_effects(const v1::Effects& effects) {
  for (const v1::Step& step : effects.steps()) {
    if (step.is_frame()) latest_frame_steps_.push_back(proto::position_of(effects.message(), step.first()));
    if (latest_frame_steps_.size() > kMostFramesOnTheirWay) latest_frame_steps_.pop_front();
  }
  if (!effects.more()) finished_messages_ = effects.message();
  furthest_message_ = std::max(furthest_message_, finished_messages_);
  if (const auto context = contexts_.find(effects.counts().context()); context != contexts_.end())
    context->second.reported = effects.counts();
}

std::optional<Milestone> Deliveries::milestone() const {
  if (finished_messages_ != furthest_message_ || seen_.second != 0) return std::nullopt;
  Milestone milestone{{}, seen_.first};
  milestone.rejoin.set_messages(finished_messages_);
  for (const auto& [id, counts] : contexts_) {
    if (counts.reported.is_midway()) return std::nullopt;
    if (counts.reported.context() != 0) *milestone.rejoin.add_contexts() = counts.reported;
    milestone.outcomes[id] = counts.outcomes_seen;
  }
  return milestone;
}

// Replies come before their message's effects, but frames may come later.
uint64_t Deliveries::settled_messages() const {
  const auto awaited = std::ranges::upper_bound(latest_frame_steps_, last_frame_);
  return awaited != latest_frame_steps_.end() ? std::min(finished_messages_, proto::message_at(*awaited) - 1)
                                              : finished_messages_;
}

std::vector<proto::Position> Deliveries::pictures() const {
  std::vector<proto::Position> positions;
  for (const auto& [surface, position] : pictures_) {
    if (position != 0) positions.push_back(position);
  }
  std::ranges::sort(positions);
  return positions;
}

void Deliveries::note_rejoined() {
  if (!start_) return;
  seen_ = {start_->answers, 0};
  for (auto& [id, counts] : contexts_) counts.outcomes_seen = start_->outcomes[id];
  start_.reset();
}

Deliveries::Handover Deliveries::hand_over(std::optional<Milestone> start) {
  start_ = std::move(start);
  finished_messages_ = std::max(settled_messages(), start_ ? start_->rejoin.messages() : 0);
  latest_frame_steps_.clear();
  seen_ = {};
  for (auto& [id, counts] : contexts_)
    counts.outcomes_seen = 0, counts.last_old_error_batch = counts.last_error_batch;
  is_catching_up_ = true;
  return {finished_messages_, pictures(), {pings_.begin(), pings_.end()}};
}

}  // namespace glrelay::client
