#include "server/worker/sandbox/file_broker.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/socket.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <cstring>
#include <filesystem>

#include "os/passed_descriptor.h"

namespace glrelay::server {
namespace {

namespace fs = std::filesystem;

struct Request {
  int flags;
  std::array<char, PATH_MAX> path;
};

bool is_beneath(const fs::path& path, const std::string& top) {
  std::error_code missing;
  const fs::path real = fs::canonical(top, missing);
  return !missing && std::mismatch(real.begin(), real.end(), path.begin(), path.end()).first == real.end();
}

// The request comes from a worker that may have been taken over. It cannot make links, so a path without any
// stays what it was when it was checked.
int open_if_allowed(const std::vector<FileRule>& rules, const Request& request) {
  constexpr int kAllowedFlags = O_ACCMODE | O_CLOEXEC | O_DIRECTORY | O_NONBLOCK | O_NOCTTY | O_NOFOLLOW;
  if (request.path[0] != '/' || (request.flags & ~kAllowedFlags) != 0) return -EACCES;
  std::error_code error;
  const fs::path path = fs::canonical(request.path.data(), error);
  if (error) return -error.value();
  const bool writes = (request.flags & O_ACCMODE) != O_RDONLY;
  const auto allows = [&](const FileRule& rule) {
    return (rule.is_writable || !writes) && is_beneath(path, rule.path);
  };
  if (path != kDrmFolder && std::ranges::none_of(rules, allows)) return -EACCES;
  const int file = open(path.c_str(), request.flags | O_NOCTTY | O_NOFOLLOW);
  return file >= 0 ? file : -errno;
}

[[noreturn]] void serve(int socket, const std::vector<FileRule>& rules) {
  for (Request request{}; read(socket, &request, sizeof request) == sizeof request;) {
    request.path.back() = '\0';
    const os::Descriptor file(open_if_allowed(rules, request));
    if (!os::PassedDescriptor::send(socket, file, file ? 0 : -file.get())) break;
  }
  _exit(0);
}

}  // namespace

os::Descriptor start_file_broker(const std::vector<FileRule>& rules) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "the sandbox cannot reach its file broker");
  os::Descriptor ours(ends[0]);
  const os::Descriptor theirs(ends[1]);
  const pid_t child = fork();
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "the sandbox cannot start its file broker");
  if (child > 0) return ours;
  // The server has to see the worker's sockets close with the worker.
  for (int descriptor = 0; descriptor < theirs.get(); ++descriptor) close(descriptor);
  serve(theirs.get(), rules);
}

long open_by_broker(int broker, const char* path, int flags) {
  static std::atomic_flag is_busy;
  Request request{flags, {}};
  if (std::strlen(path) >= request.path.size()) return -ENAMETOOLONG;
  std::memcpy(request.path.data(), path, std::strlen(path));
  while (is_busy.test_and_set()) sched_yield();
  const bool has_asked = TEMP_FAILURE_RETRY(write(broker, &request, sizeof request)) > 0;
  auto [file, error] = os::PassedDescriptor::receive(has_asked ? broker : -1);
  is_busy.clear();
  return file ? file.release() : error != 0 ? -error : -EIO;
}

}  // namespace glrelay::server
