// The keeper is the process between `glrelay run` and its program. It owns the private server, and adopts every
// process that the program leaves behind. So `run` can end with the program, as a launcher's caller expects,
// while the server stays for as long as any of those might draw.
#pragma once

#include <sys/types.h>
#include <csignal>

#include "cli/run/run_files.h"

namespace glrelay::cli {

// The keeper writes one of these as the program starts, and one as it ends.
struct KeeperReport {
  pid_t program;
  bool has_ended = false;
  // waitpid's.
  int status = 0;
  // Other processes are left, and the keeper goes on.
  bool stays = false;
};

// In the child of a fork. `memory` holds the counters. If the keeper stays, it finishes the files once more
// when the last process has gone. Returns the keeper's exit status, which is 0 if the program has started.
int keep(const RunOptions& options, RunFiles& files, const client::Counters& counters, int memory, int reports);

// The signals that `run` passes on to the program, and SIGCHLD.
sigset_t passed_signals();

}  // namespace glrelay::cli
