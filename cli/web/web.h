// `glrelay web`: runs a program on a desktop of its own, and shows that in a browser.
#pragma once

#include "cli/run/run.h"
#include "cli/web/desktop.h"

namespace glrelay::cli {

// Returns the program's exit status, or dies of the same signal. Throws std::runtime_error.
int web(const PageOptions& page, const RunOptions& options);

}  // namespace glrelay::cli
