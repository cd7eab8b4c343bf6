// Which user of this machine is at the other end of a TCP connection.
#pragma once

#include <sys/socket.h>
#include <sys/types.h>

#include <optional>
#include <string>

namespace glrelay::server {

struct TcpEnd {
  // In digits, without brackets.
  std::string host;
  int port;
};

// Nothing if the peer is not on this machine, has closed its socket, or the kernel does not say.
std::optional<uid_t> user_at(const TcpEnd& peer, const TcpEnd& own);
// Throws std::runtime_error if the kernel does not say.
void check_users_can_be_told();

}  // namespace glrelay::server
