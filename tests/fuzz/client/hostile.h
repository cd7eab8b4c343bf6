// A server that tells each lie of a long list, in each of its messages in turn.
#pragma once

#include "tests/fuzz/client/steps.h"

namespace glrelay::fuzz {

// Returns how many it has told. The process dies if one of them works.
uint64_t tell_every_lie(const Step& step);

}  // namespace glrelay::fuzz
