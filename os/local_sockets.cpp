#include "os/local_sockets.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <array>
#include <atomic>
#include <filesystem>
#include <thread>
#include <vector>

#include "os/blocked_signals.h"
#include "os/printable.h"
#include "os/variables.h"

namespace glrelay::os {
namespace {

// `step` is bind or connect.
Descriptor open_socket(const std::string& path, decltype(&connect) step, int seconds = 0) {
  sockaddr_un address{AF_UNIX, {}};
  if (path.copy(address.sun_path, sizeof address.sun_path - 1) != path.size())
    return errno = ENAMETOOLONG, Descriptor();
  Descriptor made(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  limit_waits(made, seconds);
  return made && step(made.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0
             ? std::move(made)
             : Descriptor();
}

}  // namespace

PrivateFolder::PrivateFolder() {
  // A socket's path is short, and a scheduler may pass on a TMPDIR that is only on another machine.
  for (const std::string& parent :
       std::vector<std::string>{variable("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"}) {
    path_ = parent + "/glrelay-XXXXXX";
    if (parent.starts_with('/') && parent.size() < 64 && mkdtemp(path_.data()) != nullptr) return;
  }
  throw std::system_error(errno, std::generic_category(), "cannot create a folder in TMPDIR or /tmp");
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

std::pair<Descriptor, Descriptor> make_socket_pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a socket");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

void limit_waits(const Descriptor& socket, int seconds) {
  const timeval patience{seconds, 0};
  for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO})
    setsockopt(socket.get(), SOL_SOCKET, option, &patience, sizeof patience);
}

bool is_in_own_folder(const std::string& path) {
  struct stat status {};
  return lstat(std::filesystem::path(path).parent_path().c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid() && access(path.c_str(), F_OK) == 0;
}

void greet_each(Descriptor listener, const std::function<std::function<void()>(Descriptor)>& greet) {
  constexpr int kMostStrangers = 128;
  const BlockedSignals blocked;
  std::thread([greet, listener = std::move(listener)] {
    for (const auto strangers = std::make_shared<std::atomic<int>>(0);;) try {
        Descriptor caller = accept_from(listener);
        // There may be no descriptor left just now.
        if (!caller) usleep(100'000);
        if (!caller || *strangers >= kMostStrangers) continue;
        std::thread([greet, strangers, caller = std::move(caller)]() mutable {
          ++*strangers;
          const std::function<void()> serve = greet(std::move(caller));
          --*strangers;
          if (serve) serve();
        }).detach();
      } catch (const std::system_error&) {
        continue;  // There is no thread for it.
      }
  }).detach();
}

Descriptor accept_from(const Descriptor& listener) {
  return Descriptor(
      static_cast<int>(TEMP_FAILURE_RETRY(accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC))));
}

}  // namespace glrelay::os
