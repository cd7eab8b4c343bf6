// Where ssh is to log in, and the command line that takes it there.
#pragma once

#include <string>
#include <vector>

namespace glrelay::cli {

struct Destination {
  // The user and the port may be empty. The host keeps its case, which ssh's own configuration goes by.
  std::string user;
  std::string host;
  std::string port;

  // [ssh://][USER@]HOST[:PORT]. Throws std::invalid_argument with a message for the user.
  static Destination parse(const std::string& text);

  // GLRELAY_SSH with these options, to run "glrelay ssh-end WORDS..." there. Throws std::runtime_error.
  std::vector<std::string> command(const std::vector<std::string>& options,
                                   const std::vector<std::string>& words) const;
  void say_connection_ended() const;
};

// glrelay's path on the other host.
std::string remote_command();

}  // namespace glrelay::cli
