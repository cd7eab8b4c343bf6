// How a worker talks to the screen of `glrelay ssh`, which shows its frames: over a local socket, in the
// envelopes of os::MessageSocket. The screen does not trust the worker.
#pragma once

#include <cstdint>

namespace glrelay::proto {

enum ScreenMessage : uint32_t {
  // From the screen, with a number in 8 bytes. Its first message is one, and gives Welcome.screen.
  kScreenAnswer = 1,
  kOpenWindow,   // A ScreenWindow. The answer is 1 if the screen takes it, and else 0.
  kCloseWindow,  // A ScreenWindow, of which only the surface counts.
  kShowFrame,    // A ServerMessage with a Frame. The last piece is answered once it is on the screen.
  kShareMemory,  // The session's ticket. The answer is 1 if the screen has mapped its memory, and else 0.
};

struct ScreenWindow {
  uint32_t surface;
  uint32_t window;
};

// On an X window, in 8 bytes: Welcome.screen.
inline constexpr const char* kScreenProperty = "_GLRELAY_SCREEN";

}  // namespace glrelay::proto
