// The flags of `glrelay serve`.
#pragma once

#include "server/settings/settings.h"

namespace glrelay::server {

// Prints and exits for --help or a bad flag.
Settings read_command_line(int argc, char** argv);

}  // namespace glrelay::server
