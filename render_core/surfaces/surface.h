// A window or pbuffer. Back ends have one colour buffer per surface, so that buffer holds whichever of front
// and back the program is using, and the other waits in memory.
#pragma once

#include "render_core/backends/backend.h"
#include "render_core/output.h"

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
  Surface(Backend& backend, Output& output, const SurfaceRequest& request);

  const SurfaceRequest& request() const { return request_; }
  NativeSurface* native() const { return native_.get(); }

  // The surface must not be current. Its contents are lost.
  void resize(uint32_t width, uint32_t height);

  // Puts a buffer where the driver draws and reads. What is drawn to kBoth reaches the front as a whole.
  void hold(ColorBuffer buffer);
  bool holds(ColorBuffer buffer) const;
  // The view lasts until the next call on this surface or its back end.
  proto::ImageView pixels(ColorBuffer buffer);

  // Tells the surface where the program draws.
  void draw_to(ColorBuffer buffer);
  void swap();
  // Shows what has been drawn to the front buffer, if anything has.
  void flush();

 private:
  void keep(proto::ImageView image);
  void show(proto::ImageView image, bool swap);

  Backend& backend_;
  Output& output_;
  SurfaceRequest request_;
  std::unique_ptr<NativeSurface> native_;
  proto::TileEncoder encoder_;
  ColorBuffer held_ = ColorBuffer::kBack;
  ColorBuffer drawn_ = ColorBuffer::kBack;
  // The buffer that is not held. Empty when that is the front, and equals the last frame shown.
  std::vector<uint32_t> waiting_;
  bool front_drawn_ = false;
};

}  // namespace glrelay::render
