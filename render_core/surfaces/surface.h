// A window or pbuffer. Back ends have one colour buffer per surface, so that buffer holds whichever of front
// and back the program is using, and the other waits as a frame: on the GPU, or in memory.
//
// A frame is fresh if it is sure to show nothing of those before it. After a fresh frame, the next is expected
// to be fresh too. The surface then moves to a spare buffer at the swap, so that the next frame's vertices are
// processed while this one is still being rasterized and read back. If the next frame turns out to need the old
// pixels, the surface moves back first.
#pragma once

#include "render_core/backends/backend.h"
#include "render_core/surfaces/accumulation.h"
#include "render_core/surfaces/frame_sender.h"
#include "render_core/surfaces/sharing/memory_frame.h"

namespace glrelay::render {

struct SurfaceRequest {
  uint32_t id;
  uint32_t format;
  uint32_t width;
  uint32_t height;
  bool double_buffered;
  bool offscreen;
  bool shares_memory = false;
};

class Surface {
 public:
  // It has no pixels until it is resized, or gives up.
  Surface(Backend& backend, FrameSender& sender, const SurfaceRequest& request);
  Surface(const Surface&) = delete;
  Surface& operator=(const Surface&) = delete;
  ~Surface() { sender_.reader.wait_until_read(); }

  const SurfaceRequest& request() const { return request_; }
  const PixelFormat& format() const { return backend_.traits().formats[request_.format]; }
  NativeSurface* native() const { return native_.get(); }

  // For both, the surface must not be current, and its contents are lost.
  void resize(uint32_t width, uint32_t height);
  // Until the next resize, it is one pixel of the first format, and shows nothing.
  void give_up();
  const PixelFormat& wanted_format() const { return backend_.traits().formats[wanted_format_]; }
  // The client has let the surface go, though a context may still draw to it.
  void stop_showing();

  // Puts the front or the back buffer where the driver draws and reads.
  void hold(ColorBuffer buffer);
  bool holds(ColorBuffer buffer) const;
  pixels::SharedPicture pixels(ColorBuffer buffer);

  // Replaces the pixels of a buffer, or of both.
  void change_pixels(ColorBuffer buffer, const std::function<void(pixels::Picture&)>& change);
  // For BothBuffers, which keeps the back buffer meanwhile: the driver's buffer gets the front's pixels, and
  // gives them.
  void load_front();
  void store_front() { waiting_ = read_back(); }
  // Whether drawing to this takes BothBuffers.
  bool needs_both(ColorBuffer drawn) const {
    return request_.double_buffered &&
           (drawn == ColorBuffer::kBoth || (drawn == ColorBuffer::kFront && format().samples != 0));
  }
  // The client's picture has changed by other means, so the next flush is a frame whatever it shows.
  void note_overdrawn() { is_overdrawn_ = true; }
  bool keeps_accumulation() const {
    return format().accum_bits != 0 && (backend_.traits().lacks_accumulation || format().color != 0);
  }
  Accumulation& accumulation();

  // Before the first use of a frame's pixels, one of these two is called. inherit() may be called again, and
  // returns whether native() has changed.
  bool is_untouched() const { return start_ == Start::kUntouched; }
  void start_fresh();
  bool inherit();
  // The next swap sends no pixels. If its draws have been left out, it keeps none either.
  void skip_frame(bool is_left_out);
  // What a viewer would see now. Null before the first frame.
  pixels::SharedFrame front();

  // Tells the surface where the program draws.
  void draw_to(ColorBuffer buffer);
  // The frame has been touched. `follow`, if there is one, makes the driver use a new native().
  void swap(const pixels::CodecPolicy& policy, ErrorQuestions error, const std::function<void()>& follow);
  // Shows what has been drawn to the front buffer, if anything has.
  void flush();
  // As a refinement.
  void show_front_again();
  bool may_show_flush() const { return shows_frame() && (!request_.double_buffered || front_drawn_); }
  void wait_until_shown() { sender_.wait_until_sent(); }

 private:
  enum class Start { kUntouched, kFresh, kInherited };

  void allocate(uint32_t format, uint32_t width, uint32_t height);
  bool shows_frame() const { return !request_.offscreen && !skips_pixels_ && !has_given_up_; }
  bool has_spare();
  std::shared_ptr<MemoryFrame> free_frame();
  pixels::SharedFrame read_back();
  pixels::SharedFrame frame_in(ColorBuffer buffer);
  FrameJob job_for(FrameKind kind, pixels::SharedFrame frame) const;
  void move_to_spare(FrameJob& job, const std::function<void()>& follow);

  Backend& backend_;
  FrameSender& sender_;
  SurfaceRequest request_;
  uint32_t wanted_format_;
  bool has_given_up_ = false;
  std::unique_ptr<NativeSurface> native_;
  std::unique_ptr<NativeSurface> spare_;
  // The surface's real contents are in the spare.
  bool moved_ = false;
  Start start_ = Start::kUntouched;
  bool skips_pixels_ = false;
  bool is_left_out_ = false;
  ColorBuffer held_ = ColorBuffer::kBack;
  ColorBuffer drawn_ = ColorBuffer::kBack;
  // The buffer that is not held. Null while it is all zeros.
  pixels::SharedFrame waiting_;
  std::vector<std::shared_ptr<MemoryFrame>> pool_;
  std::optional<Accumulation> accumulation_;
  pixels::CodecPolicy policy_;
  bool front_drawn_ = false;
  bool is_overdrawn_ = false;
};

}  // namespace glrelay::render
