// `glrelay ssh`: runs a program on another host, with X forwarded, and renders it here. One ssh connection has
// two sessions: the tunnel's, and the program's, which has the terminal.
#pragma once

#include "cli/run/run.h"
#include "cli/ssh/destination.h"

namespace glrelay::cli {

// Of the options, it uses the program, the codec, sync, errors and stats. Returns the program's exit status.
// Throws std::runtime_error.
int ssh(const Destination& destination, const RunOptions& options);

}  // namespace glrelay::cli
