// Takes from a worker all that rendering does not need, in two steps, since a driver needs more to start than
// to run. No byte of a client's arrives before both are done. docs/security.md lists what is left.
#pragma once

#include <cstdint>
#include <functional>

namespace glrelay::server {

enum class Profile {
  kSoftware,  // For a driver that opens nothing once it runs.
  kGpu,
};

struct Confinement {
  Profile profile;
  bool has_landlock;
};

// The driver starts under `widest`, and then says which profile it needs to run. That cannot be a wider one.
// `memory` is the worker's limit. The process must have no other thread yet. Throws std::system_error.
Confinement start_in_sandbox(Profile widest, uint64_t memory, const std::function<Profile()>& start_driver);

}  // namespace glrelay::server
