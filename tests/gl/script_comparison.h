// Holds a script's relayed runs against its direct one.
#pragma once

#include "tests/scripts/script.h"

// Runs the script on two sharing contexts: directly, then relayed, then relayed again with all that the client
// has learnt, and then, if it is short, in the checking mode. Requires the same log each time. Returns the
// counts of the third run.
ScriptCounts compare_with_direct(glrelay::Api api, uint32_t seed, const std::function<void(Script&)>& run);
// False for GLES on a back end that has none.
bool can_run(glrelay::Api api);
