#include "client_lib/given/trust.h"

#include <atomic>

#include "client_lib/guest/calls.h"
#include "os/variables.h"

namespace glrelay::client {

bool trusts_server() {
  static const bool trusts = os::variable("GLRELAY_TRUST_SERVER") == "1";
  return trusts;
}

bool refuses_excess(const char* call) {
  static constinit std::atomic<bool> has_warned = false;
  if (trusts_server()) return false;
  if (!has_warned.exchange(true)) {
    guest::say(
        "the server has ", call,
        " reach memory that the program has not given to GL, and that part is left out; if you trust the "
        "server, set GLRELAY_TRUST_SERVER=1");
  }
  return true;
}

}  // namespace glrelay::client
