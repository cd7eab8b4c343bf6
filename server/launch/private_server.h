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
  pid_t pid() const { return pid_; }
  // From an owner that waits for any child: this one has ended, and its id may soon be another's.
  void note_reaped(pid_t child) { pid_ = child == pid_ ? 0 : pid_; }
  // The server lets go of our standard error, whose reader may be waiting for its end.
  void close_log() const;

 private:
  void start();
  void stop();

  std::string folder_;
  pid_t pid_ = 0;
};

// The server's program. Throws std::runtime_error if only the client is installed.
std::string server_program();

}  // namespace glrelay::server
