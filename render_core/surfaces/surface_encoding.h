// What becomes of one surface's frames on the sending thread: they are lent or encoded, and later refined.
#pragma once

#include <functional>
#include <future>

#include "pixels/encoding/link_share.h"
#include "pixels/encoding/tile_encoder.h"
#include "render_core/driver/output.h"
#include "render_core/surfaces/error_meter.h"
#include "render_core/surfaces/sharing/frame_lender.h"

namespace glrelay::render {

// What the client wants to know of a frame's error.
struct ErrorQuestions {
  bool whole = false;
  bool samples = false;
};

struct FrameJob {
  FrameHeader header;
  pixels::SharedFrame frame;  // Null for a frame that carries no pixels.
  pixels::CodecPolicy policy;
  ErrorQuestions error = {};
  // If the frame is still being read.
  std::shared_future<void> read = {};
  bool is_sent_unchanged = false;
  // The client can take it from the shared memory.
  bool is_shared = false;
};

class SurfaceEncoding {
 public:
  // All surfaces of a session have the same of these.
  SurfaceEncoding(Output& output, pixels::LinkShare& link, SharedPlaces& places)
      : output_(output), link_(link), places_(places) {}

  void send(const FrameJob& job);
  bool is_exact() const { return encoder_.is_exact(); }
  // As os::now(): when the next refinement is due, unless the picture is exact.
  double refine_at() const { return refine_at_; }
  // An urgent one makes it exact at once.
  void refine(bool is_urgent);

 private:
  void lend(const FrameJob& job, FrameHeader& header, const pixels::Emit& emit);
  void encode(const FrameJob& job, const pixels::Emit& emit);
  void output(const FrameHeader& header, const pixels::Patch& patch);

  Output& output_;
  pixels::LinkShare& link_;
  SharedPlaces& places_;
  pixels::TileEncoder encoder_;
  FrameLender lender_;
  std::optional<pixels::ScaleChoice> scale_;
  std::optional<ErrorMeter> meter_;
  FrameHeader refinement_{};
  bool has_sent_ = false;
  // How many more frames are lent without being compared.
  uint32_t uncompared_frames_ = 0;
  pixels::CodecPolicy policy_;
  double sent_at_ = 0;
  double interval_ = proto::kFrameTime;
  double refine_at_ = 0;
  // Of the budget.
  double refining_share_ = 0;
};

}  // namespace glrelay::render
