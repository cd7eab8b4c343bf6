// How the preloaded library shows the program's requests of its window system to the one that relays GL. Frames
// arrive after their swaps have returned, and a request that could tell has to wait for them.
#pragma once

#include <sys/uio.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace glrelay::guest {

// Each runs before the request leaves, on the thread that makes it.
struct WindowHooks {
  // A stretch of what Xlib writes to a connection.
  std::atomic<void (*)(const void* connection, const iovec* parts, int count)> xlib;
  // One request through xcb, whose opcode is not in it yet. The extension is null for X's own.
  std::atomic<void (*)(const char* extension, uint8_t opcode, const iovec& request)> xcb;
  std::atomic<void (*)(void* proxy, uint32_t opcode)> wayland;
};

inline constexpr const char* kWindowHooksSymbol = "glrelay_window_hooks";

// Without the preloaded library, X could show the program that a wait has been skipped.
inline std::atomic<bool> has_unwatched_windows = false;

}  // namespace glrelay::guest
