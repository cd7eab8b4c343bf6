// A scheduler or a service manager warns every process of a job at once, and the program may still draw after
// that. So glrelay's helpers never take those signals, and their owners use others.
#pragma once

#include <csignal>
#include <vector>

namespace glrelay::os {

inline std::vector<int> job_signals() {
  return {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU};
}

// For a private server, and what stands in for one.
inline int stop_signal() { return SIGRTMIN + 5; }
inline int close_log_signal() { return SIGRTMIN + 6; }

inline sigset_t set_of(const std::vector<int>& signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) sigaddset(&set, signal);
  return set;
}

}  // namespace glrelay::os
