// TLS 1.3 between two ends that share a key. Each proves to the other that it has the key, so there are no
// certificates.
#pragma once

#include <memory>
#include <string>

#include "os/descriptor.h"

struct ssl_st;

namespace glrelay::client {

class KeyedConnection {
 public:
  enum Side { kCaller, kCalled };

  // Null if the other end has not shown the key by the deadline, which is as os::now(). A caller's socket may
  // still be connecting.
  static std::shared_ptr<KeyedConnection> open(os::Descriptor socket, const std::string& key, Side side,
                                               double deadline);
  KeyedConnection(os::Descriptor socket, std::string key, Side side);
  KeyedConnection(const KeyedConnection&) = delete;
  KeyedConnection& operator=(const KeyedConnection&) = delete;
  ~KeyedConnection();

  // Carries bytes in both directions until either side closes. SIGPIPE has to be blocked or ignored.
  void carry(const os::Descriptor& plain);

 private:
  // What the socket has to be ready for after this result of OpenSSL's, or 0 if it is of no more use.
  short awaited(int result) const;

  const os::Descriptor socket_;
  const std::string key_;
  ssl_st* tls_ = nullptr;
};

}  // namespace glrelay::client
