// What happens when the server asks for more of the program's memory than the program has given to GL.
#pragma once

#include <string>

namespace glrelay::client {

// `glrelay run` puts the address of a private server here, if it has started that on this machine.
inline constexpr const char* kPrivateServerVariable = "GLRELAY_PRIVATE_SERVER";

class Trust {
 public:
  explicit Trust(const std::string& server);

  // To a private server on this machine, and to any with GLRELAY_TRUST_SERVER=1.
  bool is_given() const { return is_given_; }
  // Both are false if the server is trusted. Otherwise the user is told, once.
  bool refuses_excess(const char* call) const;
  // Only the server can know how much memory the call uses, for this reason.
  bool refuses_unknown(const char* call, const char* why) const;

 private:
  bool is_given_;
};

}  // namespace glrelay::client
