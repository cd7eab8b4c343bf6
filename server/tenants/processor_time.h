// What the kernel has counted of a process's threads, in seconds. Zero if it does not say.
#pragma once

#include <sys/types.h>

namespace glrelay::server {

double time_run(pid_t process);
// For a processor, while they could have run.
double time_waited(pid_t process);

}  // namespace glrelay::server
