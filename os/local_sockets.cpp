#include "os/local_sockets.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <filesystem>

#include "os/printable.h"

namespace glrelay::os {
namespace {

// `step` is bind or connect.
Descriptor open_socket(const std::string& path, decltype(&connect) step, int seconds = 0) {
  sockaddr_un address{AF_UNIX, {}};
  if (path.copy(address.sun_path, sizeof address.sun_path - 1) != path.size())
    return errno = ENAMETOOLONG, Descriptor();
  Descriptor made(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const timeval patience{seconds, 0};
  for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO})
    setsockopt(made.get(), SOL_SOCKET, option, &patience, sizeof patience);
  return made && step(made.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0
             ? std::move(made)
             : Descriptor();
}

}  // namespace

PrivateFolder::PrivateFolder() {
  const char* temporary = std::getenv("TMPDIR");
  const bool usable = temporary != nullptr && temporary[0] == '/' && std::string_view(temporary).size() < 64;
  path_ = std::string(usable ? temporary : "/tmp") + "/glrelay-XXXXXX";
  if (mkdtemp(path_.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot create " + printable(path_));
}

PrivateFolder::~PrivateFolder() {
  std::error_code ignored;
  if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
}

Descriptor listen_at(const std::string& path) {
  Descriptor listener = open_socket(path, bind);
  if (!listener || listen(listener.get(), SOMAXCONN) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot listen on " + printable(path));
  return listener;
}

Descriptor connect_to(const std::string& path, int seconds) { return open_socket(path, connect, seconds); }

Descriptor accept_from(const Descriptor& listener) {
  return Descriptor(
      static_cast<int>(TEMP_FAILURE_RETRY(accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC))));
}

}  // namespace glrelay::os
