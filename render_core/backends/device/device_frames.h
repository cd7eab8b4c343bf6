// Frames that stay on the GPU as textures. Only what is sent of them crosses the bus, and drawing never waits
// for that.
#pragma once

#include <atomic>
#include <functional>

#include "pixels/encoding/frame_source.h"
#include "render_core/backends/device/buffer_ring.h"
#include "render_core/backends/device/frame_shaders.h"

namespace glrelay::render {

// It has to outlive its frames. Its own objects go with its contexts.
class DeviceFrames {
 public:
  // Runs the work in a context that is for these frames alone, on whichever thread calls, and one at a time.
  using Within = std::function<void(const std::function<void()>& work)>;
  // The frames of one surface. One that only this holds is free for the next.
  using Pool = std::vector<pixels::SharedFrame>;

  explicit DeviceFrames(Within within) : within_(std::move(within)) {}

  // Copies framebuffer 0. This is always called in the same context, which shares with the frames' own. Null if
  // the GPU has no room.
  pixels::SharedFrame keep(Pool& pool, uint32_t width, uint32_t height);

 private:
  class Frame;

  const Within within_;
  GLuint copy_framebuffer_ = 0;
  FrameShaders shaders_;
  BufferRing ring_;
  std::atomic<uint64_t> bytes_read_ = 0;
};

}  // namespace glrelay::render
