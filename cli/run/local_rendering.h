// Finds out whether one of a program's processes can render past glrelay.
#pragma once

#include <sys/types.h>

#include <set>

#include "client_lib/link/stats/counters.h"

namespace glrelay::cli {

// Whether the program runs as another user or group, or with capabilities. The loader and libglvnd then ignore
// their variables.
bool is_privileged(const std::string& program);
std::string privilege_warning(const std::string& program);

class LocalRenderingWatch {
 public:
  // The processes are the keeper's descendants. It has checked the privileges of `program` itself.
  LocalRenderingWatch(const client::Counters& counters, pid_t keeper, const std::string& program)
      : counters_(counters), keeper_(keeper), examined_{program} {}

  // Returns a warning once, and otherwise nothing. `seconds` have passed since the program started.
  std::string look(double seconds);
  double next_look() const { return has_warned_ ? 1e9 : next_search_; }

 private:
  // These two return a warning, or nothing.
  std::string search_below(pid_t parent);
  std::string check_privileges(pid_t process);
  const client::Counters& counters_;
  pid_t keeper_;
  std::set<std::string> examined_;
  double next_search_ = 0.02;
  bool has_warned_ = false;
};

}  // namespace glrelay::cli
