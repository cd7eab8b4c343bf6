#include "fuzzing/findings.h"

#include "fuzzing/remote/reduce.h"
#include "os/clock.h"

namespace glrelay::fuzz {
namespace {

class Sorter {
 public:
  Sorter(Judge& judge, double seconds) : judge_(judge), seconds_(seconds) {}

  void add(Suspect suspect, const std::function<bool()>& goes_on) {
    Finding finding{std::move(suspect.verdict), std::move(suspect.trial)};
    if (is_reachable_ && goes_on() && (finding.verdict.where.empty() || group_of(finding.verdict) == nullptr)) {
      try {
        // Undefined contents differ by chance, and are no finding.
        if (!examine(finding, goes_on) && finding.verdict.kind == Verdict::kDifference) return;
      } catch (const Error&) {
        is_reachable_ = false;
      }
    }
    Finding* group = group_of(finding.verdict);
    if (group == nullptr) return findings.push_back(std::move(finding));
    ++group->count;
  }

  std::vector<Finding> findings;

 private:
  Finding* group_of(const Verdict& verdict) {
    const auto found = std::ranges::find(findings, verdict, &Finding::verdict);
    return found != findings.end() ? &*found : nullptr;
  }

  Verdict replay_afresh(const Trial& trial) {
    judge_.end_sessions();
    judge_.set_hasty(false);
    return judge_.replay(trial, true);
  }

  // Returns whether it happens again.
  bool examine(Finding& finding, const std::function<bool()>& goes_on) {
    const Verdict verdict = replay_afresh(finding.trial);
    if (!verdict.is_finding()) return false;
    finding.verdict = verdict;
    finding.repeats = true;
    if (group_of(verdict) != nullptr) return true;
    const double deadline = os::now() + seconds_;
    Trial small = finding.trial;
    judge_.set_hasty(verdict.kind == Verdict::kHang);
    reduce(
        small, [&](const Trial& trial) { return judge_.replay(trial, true) == verdict; },
        [&] { return os::now() < deadline && goes_on(); });
    // The reduction's tries share sessions, and one may have been helped by those before it.
    if (const Verdict again = replay_afresh(small); again == verdict)
      finding.trial = std::move(small), finding.verdict = again;
    return true;
  }

  Judge& judge_;
  const double seconds_;
  bool is_reachable_ = true;
};

}  // namespace

std::vector<Finding> sort_out(Judge& judge, std::vector<Suspect> suspects, double seconds,
                              const std::function<bool(size_t left)>& goes_on) {
  Sorter sorter(judge, seconds);
  for (size_t i = 0; i < suspects.size(); ++i)
    sorter.add(std::move(suspects[i]), [&] { return goes_on(suspects.size() - i); });
  return std::move(sorter.findings);
}

}  // namespace glrelay::fuzz
