// `glrelay ssh`: runs a program on another host, with X forwarded, and renders it here. One ssh session carries
// everything, the terminal too.
#pragma once

#include "cli/run/run.h"
#include "cli/ssh/destination.h"

namespace glrelay::cli {

// Of the options, it uses the program, the codec, sync, errors and stats. `nodes` is auto, on or off. Returns
// the program's exit status. Throws std::runtime_error.
int ssh(const Destination& destination, const RunOptions& options, const std::string& nodes);

}  // namespace glrelay::cli
