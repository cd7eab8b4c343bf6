// The GLRELAY_* variables that are not among the API's options.
#pragma once

#include <functional>

#include "client_lib/link/link.h"

namespace glrelay::client {

// Under `glrelay run` the counters are shared with the program's other processes.
std::shared_ptr<Counters> program_counters();
// The frames of another run may be deleted.
bool replaces_frames();

Sync sync_mode();
bool samples_error();
RecordingMode recording_mode();
// Nothing if the session needs no journal.
std::optional<FailoverOptions> failover_options(const RecordingMode& mode);
// Empty for no disk cache.
std::string cache_folder();

}  // namespace glrelay::client
