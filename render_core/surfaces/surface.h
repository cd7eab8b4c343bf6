// A window or pbuffer. Back ends have one colour buffer per surface, so that buffer holds whichever of front
// and back the program is using, and the other waits in memory.
#pragma once

#include "render_core/backends/backend.h"
#include "render_core/surfaces/frame_sender.h"

namespace glrelay::render {

enum class ColorBuffer { kBack, kFront, kBoth };

struct SurfaceRequest {
  uint32_t id;
  uint32_t format;
  uint32_t width;
  uint32_t height;
  bool double_buffered;
  bool offscreen;
};

class Surface {
 public:
  Surface(Backend& backend, FrameSender& sender, const SurfaceRequest& request);

  const SurfaceRequest& request() const { return request_; }
  NativeSurface* native() const { return native_.get(); }

  // The surface must not be current. Its contents are lost.
  void resize(uint32_t width, uint32_t height);
  // The client has let the surface go, though a context may still draw to it.
  void stop_showing();

  // Puts a buffer where the driver draws and reads. What is drawn to kBoth reaches the front as a whole.
  void hold(ColorBuffer buffer);
  bool holds(ColorBuffer buffer) const;
  proto::SharedPicture pixels(ColorBuffer buffer);

  // Tells the surface where the program draws.
  void draw_to(ColorBuffer buffer);
  void swap(const proto::CodecPolicy& policy, bool measure_error);
  // Shows what has been drawn to the front buffer, if anything has.
  void flush();
  void wait_until_shown() { sender_.wait_until_sent(); }

 private:
  proto::SharedPicture read_back();

  Backend& backend_;
  FrameSender& sender_;
  SurfaceRequest request_;
  std::unique_ptr<NativeSurface> native_;
  ColorBuffer held_ = ColorBuffer::kBack;
  ColorBuffer drawn_ = ColorBuffer::kBack;
  // The buffer that is not held. Null while it is all zeros.
  proto::SharedPicture waiting_;
  // A picture that only this list holds is free for the next frame.
  std::vector<std::shared_ptr<proto::Picture>> pool_;
  proto::CodecPolicy policy_;
  bool front_drawn_ = false;
};

}  // namespace glrelay::render
