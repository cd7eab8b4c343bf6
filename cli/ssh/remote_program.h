// The program of `glrelay ssh`, on the other host. Its arguments come through the tunnel, so no shell reads
// them.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::cli {

// The tunnel's two sockets, in this order.
inline constexpr const char* kServerSocket = "socket";
inline constexpr const char* kControlSocket = "control";

// What the control socket carries, in the envelopes of os::MessageSocket. A kind that is not known is ignored.
// The far end closes it once none of the program's processes is left.
enum ControlMessage : uint32_t {
  // To the far end. With no argument, the program is the user's shell.
  kArgument = 1,
  kCodec,
  kSync,
  kErrors,
  kStart,
  kSignal,  // Its number, as text.
  // From the far end, once the program has ended: what --stats writes.
  kStats,
};

// As `glrelay run` does, with the tunnel in `folder` for a server. Returns the status that a shell would
// report.
int run_for_other_host(const std::string& folder);

}  // namespace glrelay::cli
