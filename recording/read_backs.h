// The glReadPixels commands that count as frames where a recording has no others.
#pragma once

#include <vector>

#include "proto/relay.pb.h"

namespace glrelay::recording {

struct ReadBack {
  uint32_t command;
  uint32_t width;
  uint32_t height;
};

// Those that read colours. It takes any bytes, and finds none in a batch of the session's zstd stream.
std::vector<ReadBack> read_backs_in(const v1::Batch& batch);

}  // namespace glrelay::recording
