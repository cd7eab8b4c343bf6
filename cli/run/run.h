// `glrelay run` and `glrelay record`: starts a program with glrelay as its GL, and stays until it has ended.
#pragma once

#include "cli/flags/server_choice.h"
#include "client_lib/link/transport/transport.h"

namespace glrelay::cli {

struct RunOptions {
  ServerChoice server;
  std::string codec = "auto";
  std::string errors = "exact";
  std::string sync = "auto";
  std::string stats;
  // Gets the same text, when the program ends.
  std::function<void(const std::string&)> take_stats;
  // `run` forks a process that goes on without exec, so a caller must start no thread before this is called.
  std::function<void()> start_threads;
  // Called once the server has answered, in the process that starts the program.
  std::function<void()> before_program;
  std::string frames_out;
  // The frames of another run may be deleted.
  bool replaces = false;
  std::string record;
  // For `glrelay record`.
  bool is_undrawn = false;
  bool has_blank_reads = false;
  double frames_per_second = 0;
  bool fails_over = false;
  client::FailoverOptions failover;
  std::vector<std::string> program;
};

// Returns the program's exit status, or dies of the same signal. Throws std::runtime_error.
int run(const RunOptions& options);
// The same, but it returns a status as waitpid gives it.
int run_to_end(const RunOptions& options);
// Returns the exit status in that, or dies of its signal.
int end_as(int status);

}  // namespace glrelay::cli
