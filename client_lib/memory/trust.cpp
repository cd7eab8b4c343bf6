#include "client_lib/memory/trust.h"

#include <atomic>

#include "client_lib/link/guest/calls.h"
#include "os/variables.h"

namespace glrelay::client {
namespace {

constexpr const char* kAdvice = "; if you trust the server, set GLRELAY_TRUST_SERVER=1";

}  // namespace

Trust::Trust(const std::string& server)
    : is_given_(os::variable("GLRELAY_TRUST_SERVER") == "1" ||
                (server.starts_with("unix:") && os::variable(kPrivateServerVariable) == server)) {}

bool Trust::refuses_excess(const char* call) const {
  static constinit std::atomic<bool> has_warned = false;
  if (!is_given_ && !has_warned.exchange(true))
    guest::say(std::string("the server has ") + call,
               " reach memory that the program has not given to GL, so the call gives GL_INVALID_OPERATION",
               kAdvice);
  return !is_given_;
}

bool Trust::refuses_unknown(const char* call, const char* why) const {
  static constinit std::atomic<bool> has_warned = false;
  if (!is_given_ && !has_warned.exchange(true))
    guest::say(std::string(call) +
                   " gives GL_INVALID_OPERATION, since only the server knows how much memory it uses: ",
               why, kAdvice);
  return !is_given_;
}

}  // namespace glrelay::client
