// Measures the way to a server, with the calls that programs make.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::cli {

struct LinkSpeed {
  double round_trip_seconds;
  // In bytes a second.
  double upload;
  double download;
};

// Takes a second or two. A compatibility context has to be current.
LinkSpeed measure_link();

}  // namespace glrelay::cli
