// Unix sockets that only their user can reach.
#pragma once

#include <string>

#include "os/descriptor.h"

namespace glrelay::os {

// A new folder that only this user can enter, with a path short enough for sockets. It goes with all that it
// holds.
class PrivateFolder {
 public:
  // Throws std::system_error.
  PrivateFolder();
  PrivateFolder(PrivateFolder&& other) noexcept : path_(std::exchange(other.path_, "")) {}
  ~PrivateFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// A path that starts with a zero is no file, and any user can reach it. Throws std::system_error.
Descriptor listen_at(const std::string& path);
// These two give no descriptor if they fail. With `seconds`, no call on the socket waits for longer.
Descriptor connect_to(const std::string& path, int seconds = 0);
Descriptor accept_from(const Descriptor& listener);

}  // namespace glrelay::os
