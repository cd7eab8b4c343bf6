// Makes text from a user or a peer safe to put in one line of a log or a terminal.
#pragma once

#include <string>
#include <string_view>

namespace glrelay::os {

inline std::string printable(std::string_view text, size_t limit = 300) {
  std::string line;
  for (const unsigned char c : text.substr(0, limit)) {
    if (c >= 0x20 && c < 0x7F) {
      line += static_cast<char>(c);
    } else {
      line += {'\\', 'x', "0123456789abcdef"[c >> 4], "0123456789abcdef"[c & 15]};
    }
  }
  return text.size() > limit ? line + "..." : line;
}

}  // namespace glrelay::os
