#include "fuzzing/remote/judge.h"

#include "recording/printer/answers.h"

namespace glrelay::fuzz {
namespace {

// So that a session's history stays short enough to be reduced.
constexpr size_t kMostContexts = 16;

std::string name_of(const Call& call) {
  const proto::CommandInfo* command = proto::find_command(call.opcode);
  if (command != nullptr) return std::string("gl") + command->name;
  return call.opcode == kSwap ? "a swap" : "opcode " + std::to_string(call.opcode);
}

Verdict verdict_on(const Probe& probe) {
  const std::string ending = probe.ending();
  const v1::EndCause cause = probe.end_cause();
  if (ending.empty() || cause == v1::END_WORKER_STUCK) return {Verdict::kHang, "the worker does not answer"};
  // Without a cause, it was not the server's decision, but a lost connection or a damaged message.
  return {cause == v1::END_WORKER_DIED || cause == v1::END_UNKNOWN ? Verdict::kCrash : Verdict::kEnded, ending};
}

Verdict compare(std::span<const Call> calls, std::span<const Probe::Answer> one,
                std::span<const Probe::Answer> other) {
  for (size_t i = 0; i < std::min({calls.size(), one.size(), other.size()}); ++i) {
    if (one[i].error != other[i].error) {
      return {Verdict::kDifference,
              "the first server gives " + recording::error_text(one[i].error) + ", and the second " +
                  recording::error_text(other[i].error),
              name_of(calls[i])};
    }
    const proto::Command command{calls[i].opcode, proto::as_bytes(calls[i].parameters)};
    if (one[i].data != other[i].data && recording::is_worth_comparing(command)) {
      return {Verdict::kDifference, "the answers differ", name_of(calls[i]),
              "the first server gives " + recording::answer_text(command, one[i].data) + ", and the second " +
                  recording::answer_text(command, other[i].data)};
    }
  }
  return {};
}

}  // namespace

Judge::Judge(std::vector<client::Endpoint> servers, double patience) : patience_(patience) {
  for (client::Endpoint& endpoint : servers) servers_.push_back({std::move(endpoint)});
}

void Judge::end_sessions() {
  for (Server& server : servers_) server.probe.reset();
  has_sessions_ = false;
}

Verdict Judge::with_each(const std::function<bool(Probe&)>& work, std::span<const Call> calls,
                         const char* otherwise) {
  std::vector<Verdict> verdicts;
  std::vector<std::vector<Probe::Answer>> answers;
  for (Server& server : servers_) {
    const bool goes_on = work(*server.probe);
    const size_t done = answers.emplace_back(server.probe->take_answers()).size();
    Verdict& verdict = verdicts.emplace_back(goes_on ? Verdict() : verdict_on(*server.probe));
    if (!goes_on) verdict.where = done < calls.size() ? name_of(calls[done]) : otherwise;
    if (verdict.is_finding() && servers_.size() > 1) verdict.what += ", on " + server.endpoint.name();
  }
  Verdict worst = std::ranges::max(verdicts, {}, &Verdict::kind);
  if (worst.kind != Verdict::kFine) end_sessions();
  if (worst.is_finding() || servers_.size() == 1) return worst;
  if (Verdict different = compare(calls, answers[0], answers[1]); different.is_finding()) return different;
  if (verdicts[0].where == verdicts[1].where) return worst;
  const size_t first = answers[0].size() < answers[1].size() || verdicts[1].kind == Verdict::kFine ? 0 : 1;
  return {Verdict::kDifference,
          std::string("only the ") + (first == 0 ? "first" : "second") + " server ends the session",
          verdicts[first].where};
}

Verdict Judge::open(const v1::CreateContext& context) {
  if (history_.size() >= kMostContexts || !has_sessions_) end_sessions(), history_.clear();
  for (Server& server : servers_) {
    if (!server.bystander) server.bystander = std::make_unique<Bystander>(server.endpoint, patience_);
    if (!server.probe) server.probe = std::make_unique<Probe>(server.endpoint, probes_patience_);
  }
  has_sessions_ = true;
  history_.push_back({context, {}});
  Verdict verdict = with_each([&](Probe& probe) { return probe.open(context); }, {}, "the making of a context");
  if (verdict.kind != Verdict::kFine ||
      std::ranges::none_of(servers_, [](const Server& each) { return each.probe->was_refused(); }))
    return verdict;
  end_sessions();
  return {Verdict::kRefused};
}

Verdict Judge::run(std::span<const Call> calls, bool one_by_one) {
  const bool compares = servers_.size() > 1;
  one_by_one = one_by_one || compares;
  std::ranges::copy(calls, std::back_inserter(history_.back().calls));
  Verdict verdict = with_each([&](Probe& probe) { return probe.run(calls, one_by_one, compares); },
                              calls.first(one_by_one ? calls.size() : 0), "");
  // The two contexts are no longer alike.
  if (verdict.kind == Verdict::kDifference && has_sessions_) close();
  return verdict;
}

Verdict Judge::close() {
  return with_each([](Probe& probe) { return probe.close(); }, {}, "the end of its context");
}

Verdict Judge::replay(const Trial& trial, bool one_by_one) {
  if (history_.size() + trial.size() > kMostContexts) end_sessions();
  Verdict verdict;
  for (auto stretch = trial.begin(); stretch != trial.end() && verdict.kind == Verdict::kFine; ++stretch) {
    verdict = open(stretch->context);
    if (verdict.kind == Verdict::kFine) verdict = run(stretch->calls, one_by_one);
    if (verdict.kind == Verdict::kFine) verdict = close();
  }
  const Verdict disturbed = check_bystanders();
  return disturbed.is_finding() ? disturbed : verdict;
}

Verdict Judge::check_bystanders() {
  for (Server& server : servers_) {
    const std::string trouble = server.bystander ? server.bystander->check() : "";
    if (trouble.empty()) continue;
    server.bystander.reset();
    end_sessions();
    return {Verdict::kDisturbed, "another client of " + server.endpoint.name() + " is disturbed: " + trouble};
  }
  return {};
}

}  // namespace glrelay::fuzz
