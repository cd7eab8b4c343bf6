// A client that has drawn a picture, and has to get exactly that again whatever others do to the server.
#pragma once

#include "fuzzing/remote/probe.h"

namespace glrelay::fuzz {

class Bystander {
 public:
  // Throws Error.
  Bystander(const client::Endpoint& server, double patience);

  // What has become of it, or nothing if it is well.
  std::string check();

 private:
  std::string draw();

  const double patience_;
  Probe probe_;
  Image expected_;
};

}  // namespace glrelay::fuzz
