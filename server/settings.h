// What `glrelay serve` has been told.
#pragma once

#include <chrono>
#include <string>

#include "proto/address.h"

namespace glrelay::server {

struct Settings {
  proto::Address listen;
  std::string backend = "auto";
  // The server of one `glrelay run`: it logs only trouble, and removes its socket's folder when it ends.
  bool is_private = false;
  std::chrono::seconds handshake_time{10};
};

}  // namespace glrelay::server
