// A server and the credentials for it: opens transports to it, and says in a user's words why one has ended.
#pragma once

#include <glrelay/glrelay.h>

#include "client_lib/link/transport/transport.h"

namespace glrelay::client {

class Endpoint {
 public:
  // Reads the credentials' files. Throws Error.
  Endpoint(const std::string& server, const Credentials& credentials,
           std::optional<FailoverOptions> failover = std::nullopt);

  bool can_fail_over() const { return failover_.has_value(); }
  // It takes the first refusal, and does not fail over.
  Endpoint for_one_try() const;

  // Printable.
  const std::string& name() const { return name_; }
  // Empty unless the server is at a Unix socket.
  const std::string& socket_path() const { return socket_path_; }
  TransportPointer open(const char* method) const;
  std::string describe(Ending ending, bool was_welcomed) const;
  std::string no_answer() const { return describe({false, "no answer"}, false); }

 private:
  std::string name_;
  std::string target_;
  std::string socket_path_;
  std::string authorities_;
  std::string certificate_;
  std::string key_;
  std::string server_name_;
  std::string token_;
  std::optional<FailoverOptions> failover_;
  bool tries_once_ = false;
};

}  // namespace glrelay::client
