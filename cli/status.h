// `glrelay status`: asks a server who its clients are.
#pragma once

#include "cli/flags/server_choice.h"

namespace glrelay::cli {

// Throws Error.
void print_status(const ServerChoice& server, bool json);

}  // namespace glrelay::cli
