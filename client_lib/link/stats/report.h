// What the counters tell a user: the file of --stats, and the warning about round trips.
#pragma once

#include "client_lib/link/stats/counters.h"

namespace glrelay::client {

// JSON.
std::string stats_text(const Counters& counters);
// These throw std::runtime_error. A file that holds anything but statistics is left as it is.
void check_stats_path(const std::string& path);
void write_stats(const std::string& text, const std::string& path);
inline void write_stats(const Counters& counters, const std::string& path) {
  write_stats(stats_text(counters), path);
}

// Looks at the counters from time to time while a program runs.
class RoundTripWatch {
 public:
  // The user's --errors and --sync.
  RoundTripWatch(const Counters& counters, bool defers_errors, bool syncs_exactly)
      : counters_(counters), defers_errors_(defers_errors), syncs_exactly_(syncs_exactly) {}

  // `seconds` is how long the program has run. Returns the warning, once, if round trips have been taking more
  // than a quarter of its time; otherwise an empty string.
  std::string look(double seconds);

 private:
  const Counters& counters_;
  const bool defers_errors_;
  const bool syncs_exactly_;
  double since_ = 0;
  uint64_t lost_before_ = 0;
  bool has_warned_ = false;
};

}  // namespace glrelay::client
