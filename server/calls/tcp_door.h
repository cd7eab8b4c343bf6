// Accepts TCP connections for gRPC, and bounds those that carry no session. When there is one too many, the
// oldest of the host that has the most is closed, so a flood cannot keep a prompt client out.
#pragma once

#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <functional>
#include <list>
#include <optional>

#include "os/guest/descriptors.h"
#include "server/settings/settings.h"

namespace glrelay::server {

class TcpDoor {
 public:
  // Takes the listening socket, and owns the connected one.
  using HandOver = std::function<void(int listener, int connection)>;

  // Throws std::runtime_error if it cannot listen.
  TcpDoor(asio::io_context& io, const proto::Address& address, const Limits& limits);

  int port() const { return listeners_.front().acceptor.local_endpoint().port(); }
  void open(HandOver hand_over);
  void close() { listeners_.clear(); }
  // For both, `peer` is as gRPC writes it.
  std::optional<uid_t> user_at(const std::string& peer) const;
  void note_session(const std::string& peer);

 private:
  struct Listener {
    asio::ip::tcp::acceptor acceptor;
    asio::steady_timer pause;
  };

  struct Stranger {
    std::string host;
    uint16_t port;
    // gRPC closes it without a word, and the number may be another's by now.
    int descriptor;
    os::FileIdentity identity;
  };

  void listen(asio::io_context& io, const asio::ip::tcp::endpoint& endpoint);
  void accept(Listener& listener);
  void take(Listener& listener, asio::ip::tcp::socket socket);
  void make_room();

  const Limits& limits_;
  HandOver hand_over_;
  std::list<Listener> listeners_;
  // From the oldest.
  std::list<Stranger> strangers_;
  std::chrono::steady_clock::time_point next_warning_;
};

}  // namespace glrelay::server
