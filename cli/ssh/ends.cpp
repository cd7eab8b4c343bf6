#include "cli/ssh/ends.h"

#include <stdexcept>

#include "cli/ssh/remote_program.h"
#include "cli/ssh/remote_server.h"

namespace glrelay::cli {

int ssh_end(const std::vector<std::string>& words) {
  const auto is = [&](const char* role, size_t arguments) {
    return words.size() == 1 + arguments && words[0] == role;
  };
  if (is("near", 3) && words[3].starts_with("unix:"))
    return stand_in_for_server(Destination::parse(words[1]), words[3].substr(5));
  if (is("server", 4)) return serve_other_host({words[1], words[2], words[3], words[4]});
  if (is("login", 3)) return hold_login({words[1], words[2], words[3]});
  if (is("run", 1)) return run_for_other_host(words[1]);
  throw std::runtime_error(
      "ssh-end is started by glrelay itself, and this version does not know what it has been asked");
}

}  // namespace glrelay::cli
