// Accepts the connections to a Unix socket. Most are for gRPC. One that starts with a ticket gets its session's
// shared memory, which gRPC could not pass.
#pragma once

#include <sys/types.h>

#include <asio/local/stream_protocol.hpp>
#include <asio/steady_timer.hpp>
#include <functional>

#include "os/descriptor.h"
#include "server/settings/settings.h"

namespace glrelay::server {

class UnixDoor {
 public:
  // Takes the listening socket, and owns the connected one.
  using HandOver = std::function<void(int listener, int connection)>;
  // Null if no session has the ticket.
  using FileFor = std::function<const os::Descriptor*(const std::string& ticket)>;

  // The socket's file is made under this umask. Throws std::runtime_error if it cannot listen.
  UnixDoor(asio::io_context& io, std::string path, mode_t mask, const Limits& limits, FileFor file_for);
  UnixDoor(const UnixDoor&) = delete;
  UnixDoor& operator=(const UnixDoor&) = delete;
  ~UnixDoor() { close(); }

  void open(HandOver hand_over);
  // Also removes the file.
  void close();

 private:
  struct Visitor;

  void accept();
  void sort(const std::shared_ptr<Visitor>& visitor);

  const std::string path_;
  const Limits& limits_;
  const FileFor file_for_;
  HandOver hand_over_;
  asio::local::stream_protocol::acceptor acceptor_;
  asio::steady_timer pause_;
};

}  // namespace glrelay::server
