// What the server has learned of its devices and its sandbox from its workers, and which GPU the next one gets.
#pragma once

#include <algorithm>
#include <map>
#include <set>

#include "proto/relay.pb.h"

namespace glrelay::server {

class Devices {
 public:
  // `choice` is that of --device.
  Devices(std::string choice, bool is_private) : choice_(std::move(choice)), is_private_(is_private) {}

  // For a new worker. Under "all", that is the GPU with the fewest workers; the first worker finds the GPUs.
  std::string choose(const std::multiset<std::string>& in_use) const;
  // How many a client may choose from, and the one that it has chosen. See Hello in relay.proto.
  size_t count() const { return std::max<size_t>(gpus_.size(), 1); }
  std::string chosen(uint32_t number, const std::multiset<std::string>& in_use) const {
    return number % count() == 0 ? choose(in_use) : gpus_[number % count()];
  }
  // Logs a driver the first time. Returns the device that the worker counts as using.
  std::string note_started(const v1::Driver& driver);
  // Says whether another device is worth a try.
  bool note_failed(const std::string& device, const std::string& reason);
  void note_denial(const std::string& denial);

  // To follow the reason for which a worker has not started.
  std::string denials_text() const;
  void report(v1::StatusReport& report) const;

 private:
  std::string choice_;
  bool is_private_;
  // By the GPU's number.
  std::map<int, v1::Driver> drivers_;
  // Those that "all" spreads over.
  std::vector<std::string> gpus_;
  std::set<std::string> denials_;
};

}  // namespace glrelay::server
