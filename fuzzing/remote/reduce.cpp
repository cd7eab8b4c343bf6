#include "fuzzing/remote/reduce.h"

#include <bit>

namespace glrelay::fuzz {
namespace {

// From the front, since a fault needs the last calls more often than the first.
template <class Part>
void cut(Trial& trial, Part part, size_t least, const std::function<bool(const Trial&)>& fails,
         const std::function<bool()>& goes_on) {
  const auto try_without = [&](size_t first, size_t count) {
    Trial smaller = trial;
    auto& items = part(smaller);
    count = std::min(count, items.size() - first);
    items.erase(items.begin() + first, items.begin() + first + count);
    const bool is_kept = count != 0 && items.size() >= least && goes_on() && fails(smaller);
    if (is_kept) trial = std::move(smaller);
    return is_kept;
  };
  // Most need only a few of the last.
  for (size_t kept = 1; kept < part(trial).size() && !try_without(0, part(trial).size() - kept);) kept *= 4;
  for (size_t run = std::bit_ceil(part(trial).size() + 1) / 2; run > 0; run /= 2) {
    for (size_t first = 0; first < part(trial).size() && goes_on();) first += try_without(first, run) ? 0 : run;
  }
}

}  // namespace

void reduce(Trial& trial, const std::function<bool(const Trial&)>& fails,
            const std::function<bool()>& goes_on) {
  cut(
      trial, [](Trial& whole) -> Trial& { return whole; }, 1, fails, goes_on);
  for (size_t i = 0; i < trial.size(); ++i)
    cut(
        trial, [i](Trial& whole) -> Calls& { return whole[i].calls; }, 0, fails, goes_on);
}

}  // namespace glrelay::fuzz
