// Sends inputs to a server, and keeps what looks wrong.
#pragma once

#include "fuzzing/inputs/seeds.h"
#include "fuzzing/remote/judge.h"

namespace glrelay::fuzz {

struct Suspect {
  Verdict verdict;
  Trial trial;
};

struct SearchResult {
  uint64_t inputs = 0;
  // For which the server has ended the session, as it should for one that breaks the protocol.
  uint64_t rejected = 0;
  std::vector<Suspect> suspects;
  // Why no more could be sent, if the search has ended by itself.
  std::string obstacle;
};

// `goes_on` is asked before each input.
SearchResult search(Judge& judge, std::span<const Seed> seeds, uint64_t seed,
                    const std::function<bool(const SearchResult&)>& goes_on);

}  // namespace glrelay::fuzz
