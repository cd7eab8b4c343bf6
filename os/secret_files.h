// Files of tokens, certificates and keys, as people save them. No message shows anything of their contents.
#pragma once

#include <string>
#include <vector>

namespace glrelay::os {

struct TokenLine {
  int number;
  std::string token;
  // The NAME=VALUE words that follow the token.
  std::vector<std::pair<std::string, std::string>> settings;
};

// All three throw std::runtime_error.

// One token a line. Blank lines, spaces around a token, and all from a word that starts with # are ignored. The
// text may be UTF-8 or UTF-16, with a byte-order mark and any line ends.
std::vector<TokenLine> read_tokens(const std::string& path);
std::string read_certificates(const std::string& path);
std::string read_private_key(const std::string& path);

}  // namespace glrelay::os
