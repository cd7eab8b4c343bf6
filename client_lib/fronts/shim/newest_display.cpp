// Part of the library that `glrelay run` preloads. A shell that has outlived its `glrelay ssh` still has that
// login's DISPLAY, and a program opens its display before it uses GL.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "client_lib/ways/login_variables.h"

namespace glrelay::client {
namespace {

[[gnu::constructor]] void follow_newest_login() {
  // This is not the program's own look.
  const char* display = secure_getenv("DISPLAY");
  const char* logins_display = std::getenv(kLoginDisplayVariable);
  const char* socket = std::getenv(kLoginSocketVariable);
  const char* newest = std::getenv(kNewestLoginVariable);
  if (display == nullptr || logins_display == nullptr || socket == nullptr || newest == nullptr ||
      std::strcmp(display, logins_display) != 0 || (!is_in_multiplexer() && access(socket, F_OK) == 0))
    return;
  const int file = open(newest, O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  std::array<char, 256> start{};
  char* end = read(file, start.data(), start.size() - 1) > 0 ? std::strchr(start.data(), '\n') : nullptr;
  close(file);
  if (end == nullptr || end == start.data()) return;
  *end = '\0';
  // Its children then follow yet later logins too.
  for (const char* name : {"DISPLAY", kLoginDisplayVariable}) setenv(name, start.data(), 1);
}

}  // namespace
}  // namespace glrelay::client
