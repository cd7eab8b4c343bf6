// What inputs are made from.
#pragma once

#include "fuzzing/mutation/calls.h"
#include "proto/relay.pb.h"

namespace glrelay::fuzz {

struct Seed {
  v1::CreateContext context;
  // Makes the objects that the pieces use.
  Calls setup;
  // There is at least one.
  std::vector<Calls> pieces;
};

// For each kind of context, a few objects of each kind, and every kind of draw.
std::vector<Seed> built_in_seeds();
// One for each context, whose first frame is the setup. Throws recording::RecordingError.
std::vector<Seed> recorded_seeds(const std::string& path);

}  // namespace glrelay::fuzz
