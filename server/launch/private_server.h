// A server for one command, on a socket that only its user can reach. It ends when we do, however we end.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "os/local_sockets.h"

namespace glrelay::server {

// The server's program, and the command for a private one. Both throw std::runtime_error if only the client is
// installed.
std::string server_program();
std::vector<std::string> server_command();

class PrivateServer {
 public:
  // All throw std::runtime_error.
  PrivateServer() : PrivateServer(os::PrivateFolder(), server_command()) {}
  // The command is given "--listen ADDR" as well, and its first line of output says that it listens, or why
  // not.
  PrivateServer(os::PrivateFolder folder, std::vector<std::string> command, bool may_use_terminal = false);
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;
  ~PrivateServer() { stop(); }

  static std::string socket_in(const os::PrivateFolder& folder) { return folder.path() + "/socket"; }
  std::string socket() const { return socket_in(folder_); }
  std::string address() const { return "unix:" + socket(); }
  pid_t pid() const { return pid_; }
  // From an owner that waits for any child: this one has ended, and its id may soon be another's.
  void note_reaped(pid_t child) { pid_ = child == pid_ ? 0 : pid_; }
  // The server lets go of our standard error, whose reader may be waiting for its end.
  void close_log() const;

 private:
  void stop() const;

  os::PrivateFolder folder_;
  pid_t pid_ = 0;
};

}  // namespace glrelay::server
