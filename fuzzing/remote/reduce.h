// Makes a trial that fails as small as it can.
#pragma once

#include <functional>

#include "fuzzing/remote/trial.h"

namespace glrelay::fuzz {

// Takes out ever smaller runs of contexts, and then of calls, and keeps each cut after which the trial still
// fails. It stops early once `goes_on` says no.
void reduce(Trial& trial, const std::function<bool(const Trial&)>& fails, const std::function<bool()>& goes_on);

}  // namespace glrelay::fuzz
