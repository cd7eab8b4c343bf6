// A server for one command, on a socket that only its user can reach. It ends when we do, however we end.
#pragma once

#include <sys/types.h>

#include <string>

namespace glrelay::server {

class PrivateServer {
 public:
  // Throws std::runtime_error.
  PrivateServer();
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;
  ~PrivateServer() { stop(); }

  std::string address() const { return "unix:" + folder_ + "/socket"; }

 private:
  void start();
  void stop();

  std::string folder_;
  pid_t pid_ = 0;
};

// The server's program. Throws std::runtime_error if only the client is installed.
std::string server_program();

}  // namespace glrelay::server
