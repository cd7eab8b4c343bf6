// The inputs of a run. They depend on the seeds and on a number, and on nothing that a server does.
#pragma once

#include "fuzzing/inputs/seeds.h"

namespace glrelay::fuzz {

// Inputs that run one after the other in one context, which takes longer to make than an input to run.
struct Round {
  v1::CreateContext context;
  Calls setup;
  std::vector<Calls> inputs;
};

Round make_round(std::span<const Seed> seeds, uint64_t seed, uint64_t number);

}  // namespace glrelay::fuzz
