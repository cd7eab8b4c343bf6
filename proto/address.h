// Server addresses as users type them: `host`, `host:port` or `unix:PATH`.
#pragma once

#include <string>

namespace glrelay::proto {

inline constexpr int kDefaultPort = 7421;

// Such an address is for the glrelay command, which starts a server for it.
bool is_ssh_address(const std::string& text);

struct Address {
  std::string host;  // In lower case. An IPv6 host keeps its brackets.
  int port = 0;
  std::string path;  // Set for a Unix socket, which has no host.

  // Throws std::invalid_argument with a message for the user.
  static Address parse(const std::string& text);
  std::string text() const;
  bool is_local() const;
};

}  // namespace glrelay::proto
