// What `glrelay ssh` puts in its program's environment. The preloaded library reads them too.
#pragma once

#include <cstdlib>

namespace glrelay::client {

// LoginWay::text().
inline constexpr const char* kLoginVariable = "GLRELAY_LOGIN";
// The login's DISPLAY and its socket.
inline constexpr const char* kLoginDisplayVariable = "GLRELAY_LOGIN_DISPLAY";
inline constexpr const char* kLoginSocketVariable = "GLRELAY_LOGIN_SOCKET";
// A file that has a line with the DISPLAY of the host's newest login, and one with its text().
inline constexpr const char* kNewestLoginVariable = "GLRELAY_NEWEST_LOGIN";

// Such a shell is looked at through the newest login, even while its own has not ended.
inline bool is_in_multiplexer() { return std::getenv("TMUX") != nullptr || std::getenv("STY") != nullptr; }

}  // namespace glrelay::client
