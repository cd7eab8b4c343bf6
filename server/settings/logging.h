// The log on standard error: a line of text, or a JSON object, for each event.
#pragma once

#include "server/settings/settings.h"

namespace glrelay::server {

void start_log(const Settings& settings);

}  // namespace glrelay::server
