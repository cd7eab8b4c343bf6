// Makes text from a user or a peer safe to put in a page.
#pragma once

#include <string>
#include <string_view>

namespace glrelay::os {

inline std::string html_text(std::string_view text) {
  std::string html;
  for (const char c : text)
    html += std::string_view("<>&\"'").find(c) != std::string_view::npos ? "&#" + std::to_string(int{c}) + ";"
                                                                         : std::string(1, c);
  return html;
}

}  // namespace glrelay::os
