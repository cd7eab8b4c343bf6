// The HTTP server of --http, on threads of its own. It uses TLS when the gRPC server does.
#pragma once

#include <functional>
#include <memory>

#include "server/calls/access.h"
#include "server/sessions/usage.h"

namespace glrelay::server {

class HttpFront {
 public:
  // Called on any thread. It gives nothing if the server does not answer in time.
  using Look = std::function<std::optional<ServerView>(const Sight&)>;

  // Throws std::runtime_error if it cannot listen.
  HttpFront(const proto::Address& address, const CurrentAccess& access, Look look);
  ~HttpFront();

  // With the real port.
  std::string url() const;

 private:
  class Server;
  std::unique_ptr<Server> server_;
};

}  // namespace glrelay::server
