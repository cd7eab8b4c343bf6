#include "fuzzing/search.h"

#include <set>

#include "fuzzing/inputs/rounds.h"

namespace glrelay::fuzz {
namespace {

constexpr size_t kMostSuspects = 1000;
constexpr size_t kInputsPerSwap = 8;

class Search {
 public:
  Search(Judge& judge, const std::function<bool(const SearchResult&)>& goes_on)
      : judge_(judge), goes_on_(goes_on) {}

  void run(std::span<const Seed> seeds, uint64_t seed) {
    // A kind of context that is refused, or whose setup ends the session, gives no input.
    for (uint64_t number = 0, barren = 0; result.obstacle.empty() && goes_on_(result); ++number) {
      const uint64_t before = result.inputs;
      play(make_round(seeds, seed, number));
      barren = result.inputs == before ? barren + 1 : 0;
      if (barren == 8 * seeds.size()) result.obstacle = "the server takes none of the seeds" + last_ending_;
      if (result.suspects.size() >= kMostSuspects) result.obstacle = "there are too many findings to keep";
    }
  }

  SearchResult result;

 private:
  void play(const Round& round) {
    if (refused_.contains(round.context.SerializeAsString())) return;
    bool is_open = false;
    for (size_t i = 0; i < round.inputs.size() && goes_on_(result); ++i) {
      if (!is_open && !open(round)) return;
      Calls input = round.inputs[i];
      if (i % kInputsPerSwap == 0) input.push_back({kSwap, ""});
      ++result.inputs;
      const Verdict verdict = judge_.run(input);
      result.rejected += verdict.kind == Verdict::kEnded ? 1 : 0;
      is_open = note(verdict);
    }
    if (is_open && note(judge_.close())) look_at_bystanders();
  }

  bool open(const Round& round) {
    const Verdict verdict = judge_.open(round.context);
    if (verdict.kind == Verdict::kRefused) refused_.insert(round.context.SerializeAsString());
    return note(verdict) && note(judge_.run(round.setup));
  }

  // Whether the context can still be used.
  bool note(const Verdict& verdict) {
    if (verdict.kind == Verdict::kFine) return true;
    if (verdict.kind == Verdict::kEnded) last_ending_ = "; " + verdict.what;
    if (look_at_bystanders() && verdict.is_finding()) result.suspects.push_back({verdict, judge_.history()});
    return false;
  }

  bool look_at_bystanders() {
    const Verdict verdict = judge_.check_bystanders();
    if (verdict.is_finding()) result.suspects.push_back({verdict, judge_.history()});
    return !verdict.is_finding();
  }

  Judge& judge_;
  const std::function<bool(const SearchResult&)>& goes_on_;
  std::set<std::string> refused_;
  std::string last_ending_;
};

}  // namespace

SearchResult search(Judge& judge, std::span<const Seed> seeds, uint64_t seed,
                    const std::function<bool(const SearchResult&)>& goes_on) {
  Search search(judge, goes_on);
  try {
    search.run(seeds, seed);
  } catch (const Error& error) {
    search.result.obstacle = error.what();
  }
  return std::move(search.result);
}

}  // namespace glrelay::fuzz
