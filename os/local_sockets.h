// Unix sockets that only their user can reach.
#pragma once

#include <functional>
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
// Throws std::system_error.
std::pair<Descriptor, Descriptor> make_socket_pair();
// Zero sets no limit.
void limit_waits(const Descriptor& socket, int seconds);
// Whether the file is there, in a folder of this user's. On another machine, anyone could have made that path.
bool is_in_own_folder(const std::string& path);
// For as long as the process lasts, each connection gets a thread. There, `greet` finds out who it is, within a
// bounded time, and returns what serves it, or null. Only so many are being greeted at once.
void greet_each(Descriptor listener, const std::function<std::function<void()>(Descriptor)>& greet);

}  // namespace glrelay::os
