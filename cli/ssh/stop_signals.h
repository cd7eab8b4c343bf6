// How an end of the tunnel is told to stop. It then still cleans up.
#pragma once

#include <sys/signalfd.h>

#include "os/descriptor.h"
#include "os/job_signals.h"

namespace glrelay::cli {

// The descriptor can be read once one of these has come. It has to be called before there is another thread.
inline os::Descriptor catch_stop_signals(const std::vector<int>& signals = {SIGTERM, SIGHUP, SIGINT}) {
  std::signal(SIGPIPE, SIG_IGN);
  const sigset_t set = os::set_of(signals);
  sigprocmask(SIG_BLOCK, &set, nullptr);
  return os::Descriptor(signalfd(-1, &set, SFD_CLOEXEC));
}

}  // namespace glrelay::cli
