// Where ssh is to log in, and the command line that takes it there.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace glrelay::cli {

struct Destination {
  // The user and the port may be empty. The host keeps its case, which ssh's own configuration goes by.
  std::string user;
  std::string host;
  std::string port;
  // ssh's own, from the command line.
  std::vector<std::string> flags = {};

  // [ssh://][USER@]HOST[:PORT]. Throws std::invalid_argument with a message for the user.
  static Destination parse(const std::string& text);

  // GLRELAY_SSH with these options, to run these words there. Throws std::runtime_error.
  std::vector<std::string> command(const std::vector<std::string>& options,
                                   const std::vector<std::string>& words) const;
  // Whether a connection of the user's own is running, which ssh would share.
  bool has_master() const;
};

// Takes ssh's flags out of the words that follow "glrelay ssh", up to the program. `length_of` says how many
// words any other flag takes up. Throws std::invalid_argument for one that cannot work.
std::vector<std::string> take_ssh_flags(std::vector<char*>& words,
                                        const std::function<size_t(const std::string&)>& length_of);

}  // namespace glrelay::cli
