// The dependency analysis: the server follows what each command reads and writes, the client plans a replay
// from that and cuts the session down, and another session runs what is left.

#include "fuzzing/mutation/calls.h"
#include "proto/protocol.h"
#include "recording/history/cut.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

constexpr size_t kFrames = 3;

// The input's commands are shared out among a few frames.
Messages session_in_frames(const std::string& input) {
  Messages messages = session_of_batch(input, 0);
  const v1::ClientMessage swap = messages[5];
  v1::ClientMessage batch = messages[4];
  const Calls calls = parse_calls(batch.batch().commands());
  messages.resize(4);
  for (const char* feature :
       {proto::kEffectsFeature, proto::kFaultsFeature, proto::kPlanFeature, proto::kPredictFeature})
    messages[0].mutable_hello()->add_features(feature);
  for (size_t frame = 0; frame < kFrames; ++frame) {
    const size_t first = calls.size() * frame / kFrames;
    batch.mutable_batch()->set_commands(
        join_calls(std::span(calls).subspan(first, calls.size() * (frame + 1) / kFrames - first)));
    messages.insert(messages.end(), {batch, swap});
  }
  return messages;
}

// A plan relies on steps that are in order. One command can have several.
void check_order(const v1::Effects& effects) {
  uint64_t next = 0;
  for (const v1::Step& step : effects.steps()) {
    if (step.first() < next || step.last() < step.first()) std::abort();
    next = step.last();
  }
}

}  // namespace

void run_analysis(const std::string& input) {
  Messages messages = session_in_frames(input);
  Messages recorded = messages;
  if (input.size() > 1 && (input[1] & 2) != 0)
    recorded[0].mutable_hello()->add_features(proto::kUndrawnFeature);
  recording::Trace trace;
  const bool is_whole = run_session(checking_backend(), recorded, [&](const v1::ServerMessage& message) {
    if (message.has_effects()) check_order(message.effects()), trace.add(message.effects());
  });
  if (!is_whole) return;
  if (trace.known_messages() != 2 * kFrames) std::abort();

  recording::Plan plan = trace.plan_frames({proto::position_of(2 * kFrames)});
  const auto read = [&](const auto& take) { std::ranges::find_if_not(messages, take); };
  recording::Cut cut(read, trace, plan, 2 * kFrames, input.size() > 1 && (input[1] & 4) != 0);
  for (v1::ClientMessage& message : std::exchange(messages, {})) {
    plan.apply(message);
    cut.apply(message, [&](const v1::ClientMessage& left) { messages.push_back(left); });
  }
  messages.emplace(messages.begin() + 1)->set_replayed_messages(UINT64_MAX);
  size_t frames = 0;
  const auto count = [&](const v1::ServerMessage& message) {
    frames += message.has_frame() && !message.frame().more() ? 1 : 0;
  };
  if (run_session(checking_backend(), messages, count) && frames != 1) std::abort();
}

}  // namespace glrelay::fuzz
