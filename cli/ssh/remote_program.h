// The other host's part of `glrelay ssh`. The program's arguments come through the tunnel, so no shell reads
// them.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::cli {

// The tunnel's first stream carries these, in the envelopes of os::MessageSocket. The far end closes it once
// none of the program's processes is left. The other streams are the terminal, or else the program's input,
// output and errors.
enum ControlMessage : uint32_t {
  // To the far end. With no argument, the program is the user's shell.
  kArgument = 1,
  kCodec,
  kSync,
  kErrors,
  kStart,
  kSignal,  // Its number, as text.
  // From the far end, once the program has ended: what --stats writes, and then the status as a shell gives it.
  kStats,
  kStatus,
};

struct LoginRequest {
  // auto, on or off.
  std::string nodes;
  // TERM, and NearTerminal::describe(). The second is empty if there is no terminal.
  std::string terminal_type;
  std::string terminal;
};

// Holds the tunnel, and starts the process below. It greets with its DISPLAY.
int hold_login(const LoginRequest& request);
// As `glrelay run` does, with the tunnel's socket for a server. The control stream is its descriptor 3.
int run_for_other_host(const std::string& socket);

}  // namespace glrelay::cli
