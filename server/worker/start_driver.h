// Starts a worker's driver in the narrowest sandbox that it can run in, and tries it there.
#pragma once

#include "proto/relay.pb.h"
#include "render_core/backends/backend.h"

namespace glrelay::server {

struct StartedDriver {
  std::unique_ptr<render::Backend> backend;
  v1::Driver about;
};

// `backend` and `device` are those of "glrelay serve", where "all" takes the first GPU that works. Throws what
// the sandbox and the back end throw.
StartedDriver start_driver(const std::string& backend, const std::string& device, uint64_t memory);

}  // namespace glrelay::server
