// How a program that was started inside `glrelay ssh` finds the machine that renders: on the login's own host
// through a socket, and from a cluster's other nodes through a port with TLS. All that is in its environment,
// and the host's newest login is in a file too.
#pragma once

#include <string>
#include <vector>

#include "os/descriptor.h"

namespace glrelay::client {

struct LoginWay {
  // Offers the socket at this path to the programs that this process starts, for as long as it lasts. Throws
  // std::system_error.
  static LoginWay offer(const std::string& path, bool listens_for_nodes);
  // Makes it the host's newest, or does so only if there is none.
  void announce(bool replaces) const;
  void withdraw() const;

  // Of the login that this process was started in. It has no path if there is none.
  static LoginWay own();
  // To that login or to the newest. No descriptor if neither can be reached.
  static os::Descriptor connect();

  std::string text() const;
  bool is_at(const std::string& socket) const { return !path.empty() && path == socket; }

  std::string key;
  // Zero if no other node can connect.
  int port = 0;
  std::vector<std::string> addresses;
  std::string path;
};

}  // namespace glrelay::client
