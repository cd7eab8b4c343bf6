// The terminal of `glrelay ssh`, which is one of the tunnel's streams. With a terminal of its own, OpenSSH 9.5
// would hold every small packet to ticks of 20 ms, GL's too, to hide when keys are pressed. Here, only the keys
// are held so: while the user types, a packet of one size goes each way at every tick.
#pragma once

#include <sys/types.h>
#include <termios.h>

#include <string>

#include "os/descriptor.h"

namespace glrelay::cli {

// The user's, on the standard input and output. It is raw for as long as this lasts.
class NearTerminal {
 public:
  // For the far end: its size and modes.
  static std::string describe();

  NearTerminal();
  NearTerminal(const NearTerminal&) = delete;
  NearTerminal& operator=(const NearTerminal&) = delete;
  ~NearTerminal();

  // Until the far end closes the stream, or the user types a tilde and a dot on a new line. SIGWINCH has to be
  // blocked. Returns whether it was the user.
  static bool carry(const os::Descriptor& stream);

 private:
  termios usual_{};
};

class FarTerminal {
 public:
  // Throws std::system_error.
  explicit FarTerminal(const std::string& description);

  // For the program.
  os::Descriptor take_device() { return std::move(device_); }
  // Until the near end closes the stream, or `ended` can be read and all output has been sent.
  void carry(const os::Descriptor& stream, int ended) const;

 private:
  os::Descriptor master_;
  os::Descriptor device_;
};

}  // namespace glrelay::cli
