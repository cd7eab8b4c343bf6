// Shares the processors among tenants, by saying which workers have to stand still for a moment. The kernel
// shares them among threads, of which one tenant can have hundreds. Times are in seconds.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>

namespace glrelay::server {

class FairShares {
 public:
  struct Worker {
    int id;
    std::string tenant;
    // Since the last turn: how long its threads have run, and have waited for a processor.
    double ran = 0;
    double waited = 0;
  };

  explicit FairShares(double cores) : cores_(cores) {}

  // Returns the workers that stand still until the next turn.
  const std::set<int>& take_turn(std::span<const Worker> workers, double elapsed);
  // Its workers' waits do not count, and need not be measured.
  bool is_held_back(const std::string& tenant) const;

 private:
  struct Account {
    // The cores that it would have used lately, with a margin where it has had to wait.
    double wanted = 0;
    // Processor time that it may still take.
    double credit = 0;
    double held_for = 0;
  };

  void hold(std::span<const Worker> workers, const std::string& tenant, size_t running, std::set<int>& held);

  const double cores_;
  std::map<std::string, Account> accounts_;
  std::set<int> held_;
  // The turn in which each busy worker was last let run.
  std::map<int, uint64_t> ran_in_;
  uint64_t turn_ = 0;
};

}  // namespace glrelay::server
