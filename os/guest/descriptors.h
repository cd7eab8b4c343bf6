// For a library in a process that may close descriptors which it did not open, and then reuse their numbers.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <optional>
#include <utility>

#include "os/linux_calls.h"

namespace glrelay::os {

// Equal for two descriptors of the same file. Nothing for a number that is closed.
using FileIdentity = std::optional<std::pair<dev_t, ino_t>>;

inline FileIdentity identity_of(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? FileIdentity({status.st_dev, status.st_ino}) : std::nullopt;
}

// Gives the calling thread, and those that it starts, an empty table of descriptors, which no other thread can
// touch and no fork copies. Before Linux 5.9 they go on sharing the process's.
inline void use_own_descriptors() {
  if (syscall(kCloseRange, 0, ~0U, kCloseRangeUnshare) != 0) return;
  for (int standard = 0; standard <= STDERR_FILENO; ++standard) open("/dev/null", O_RDWR | O_CLOEXEC);
}

}  // namespace glrelay::os
