// Tries suspects again, groups them by their cause, and reduces one of each group.
#pragma once

#include "fuzzing/search.h"

namespace glrelay::fuzz {

struct Finding {
  Verdict verdict;
  Trial trial;
  // The suspects that it stands for.
  size_t count = 1;
  // The trial has given this verdict once more, in a session of its own.
  bool repeats = false;
};

// Reducing one takes up to about `seconds`. Once `goes_on` says no, or no session can be had, the rest are kept
// as they are. It is told how many suspects are left.
std::vector<Finding> sort_out(Judge& judge, std::vector<Suspect> suspects, double seconds,
                              const std::function<bool(size_t left)>& goes_on);

}  // namespace glrelay::fuzz
