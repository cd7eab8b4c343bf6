// The variables that make a program's GL go to a server.
#pragma once

#include "cli/flags/chosen_server.h"
#include "cli/run/run.h"

namespace glrelay::cli {

// Sets them in this process, which has to outlive the program. Throws std::runtime_error.
void set_program_environment(const RunOptions& options, const ChosenServer& server,
                             const std::string& counters);

}  // namespace glrelay::cli
