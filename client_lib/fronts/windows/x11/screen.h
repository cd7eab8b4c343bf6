// The screen of `glrelay ssh`: shows a worker's frames in windows of this machine's display, which programs on
// another machine have made. It speaks proto/wire/screen_messages.h.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::windows {

// `server` is the path of its server's socket. Returns when the worker has gone, or has broken the protocol. It
// is for the glrelay command, and no part of the API.
[[gnu::visibility("default")]] void serve_screen(int socket, uint64_t id, const std::string& server);

}  // namespace glrelay::windows
