// The glReadPixels commands that may count as frames.
#pragma once

#include <vector>

#include "proto/relay.pb.h"
#include "proto/steps.h"

namespace glrelay::recording {

// How many commands of some kinds the batches so far have had.
struct Tally {
  // They may have changed a texture without drawing to it.
  uint64_t uploads = 0;
  uint64_t draws = 0;
  uint64_t clears = 0;
  uint64_t blits = 0;
};

struct ReadBack {
  uint32_t command;
  proto::Area area;
  // Before this command.
  Tally tally;
};

// Those that read colours. It takes any bytes, and finds none in a batch of the session's zstd stream.
std::vector<ReadBack> read_backs_in(const v1::Batch& batch, Tally* tally = nullptr);

}  // namespace glrelay::recording
