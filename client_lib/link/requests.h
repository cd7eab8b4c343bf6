// The API's options, with what only the GLX and EGL fronts can ask for. The API's own structs cannot grow,
// since released programs have their sizes compiled in.
#pragma once

#include <glrelay/glrelay.h>

#include "proto/wire/byte_runs.h"

namespace glrelay::client {

struct ContextRequest : ContextOptions {
  bool flushes_on_release = true;
};

struct SurfaceRequest : SurfaceOptions {
  // The window system blends the window by its alpha.
  bool shows_alpha = false;
  // Once a frame's drawing has begun, a new size waits for the next frame.
  bool keeps_size_in_frame = false;
  // Marks the window for a server's own screen, and returns its id there, or zero.
  std::function<uint32_t(uint64_t screen)> offer_window = nullptr;
  // Whether the program may have learnt of a size that the presenter has not.
  std::function<bool()> may_have_new_size = nullptr;
  // For a pixmap: the pixels that the window system has drawn since the last call, as byte runs over the
  // picture with its bottom row first. Without `certain`, it looks only if it has seen drawing.
  std::function<void(bool certain, proto::RunWriter& runs)> native_drawing = nullptr;
};

// Zeros from a server that does not say.
struct DeviceInfo {
  bool is_gpu;
  uint32_t megabytes;
};

}  // namespace glrelay::client
