// The files that a run leaves: its frames, its recordings and its statistics.
#pragma once

#include <list>
#include <optional>
#include <thread>

#include "cli/run/run.h"
#include "client_lib/link/saving/frame_folder.h"
#include "client_lib/link/stats/counters.h"
#include "os/descriptor.h"

namespace glrelay::cli {

// Everything here throws std::runtime_error.
class RunFiles {
 public:
  // Only checks that each can be written, and harms none.
  explicit RunFiles(const RunOptions& options);
  RunFiles(const RunFiles&) = delete;
  RunFiles& operator=(const RunFiles&) = delete;
  ~RunFiles() { stop_courier(); }

  // In the keeper, once all else is ready for the program: takes the folder of frames, sets the program's
  // variables, and starts the courier of client_lib/link/saving/courier.h.
  void open();
  // In the keeper, when the program's processes have ended.
  void stop_courier();
  // `status` is the program's, from waitpid.
  void finish(const client::Counters& counters, int status, bool may_draw_later) const;

 private:
  void serve(const os::Descriptor& caller);
  void finish_recordings(bool is_cut_short, bool may_draw_later) const;

  const RunOptions& options_;
  const uint64_t run_;
  const std::string recording_;
  std::optional<client::FrameFolder> frames_;
  os::Descriptor listener_;
  std::thread courier_;
};

}  // namespace glrelay::cli
