#include "render_core/surfaces/surface_encoding.h"

#include <cmath>

#include "os/clock.h"
#include "pixels/frames/error_samples.h"
#include "proto/steps.h"
#include "render_core/surfaces/sharing/memory_frame.h"

namespace glrelay::render {
namespace {

constexpr double kRestTime = 0.15;
// The swaps may have stopped only because the link is jammed, so refining gathers speed over a quarter of a
// second.
constexpr double kFirstRefiningShare = 0.2;
constexpr double kRefiningGrowth = 1.11;
// After a lent frame in which one in this many tiles has changed, so many frames are taken to be like it.
constexpr size_t kBusyShare = 12;
constexpr uint32_t kUncomparedFrames = 15;

}  // namespace

void SurfaceEncoding::send(const FrameJob& job) {
  FrameHeader header = job.header;
  pixels::FrameSource& frame = *job.frame;
  if (header.width != refinement_.width || header.height != refinement_.height) {
    lender_ = {};
    scale_.emplace(header.width, header.height);
  }
  refinement_ = {header.surface, header.width, header.height, FrameKind::kRefinement};
  policy_ = job.policy;
  const bool is_lent = job.is_shared && !policy_.always_jpeg && !policy_.always_video;
  if (job.error.whole && !is_lent && !meter_) meter_.emplace();

  bool has_changed = false;
  const pixels::Emit emit = [&](const pixels::Patch& patch) {
    has_changed = has_changed || !patch.rectangles.empty();
    if (is_lent) meter_.reset();
    if (meter_) meter_->apply(patch, header.width, header.height);
    if (!patch.more && job.error.whole && meter_) header.squared_error = meter_->squared_error(frame.whole());
    if (const uint64_t seed = proto::message_at(header.position);
        !patch.more && job.error.samples && !is_exact())
      header.samples =
          pixels::take_samples(frame.pixels(pixels::sampled_places(frame.width, frame.height, seed)), seed);
    if (!has_changed && !job.is_sent_unchanged) return;
    if (!patch.more) header.bytes_read = frame.take_bytes_read();
    header.is_first = !std::exchange(has_sent_, true);
    output(header, patch);
  };
  if (is_lent) return lend(job, header, emit);
  lender_ = {};
  encode(job, emit);
}

void SurfaceEncoding::lend(const FrameJob& job, FrameHeader& header, const pixels::Emit& emit) {
  // Comparing reads two frames, and can at most save the window system the copy of one. A flush is a frame only
  // if it has changed something.
  const auto* read = dynamic_cast<const MemoryFrame*>(job.frame.get());
  const bool compares =
      uncompared_frames_ == 0 || read == nullptr || !read->place || header.kind != FrameKind::kSwap;
  const auto deliver = [&](const pixels::TileSet& changed) {
    const size_t count = changed.count();
    uncompared_frames_ = !compares                                              ? uncompared_frames_ - 1
                         : has_sent_ && kBusyShare * count > changed.capacity() ? kUncomparedFrames
                                                                                : 0;
    header.shared_at = count != 0 ? lender_.lend(*job.frame, changed, places_) : 0;
    if (header.shared_at != 0) emit({changed.rectangles()});
    return header.shared_at != 0;
  };
  encoder_.hand_over(job.frame, policy_, compares, deliver, emit);
  places_.sweep();
}

void SurfaceEncoding::encode(const FrameJob& job, const pixels::Emit& emit) {
  const double start = os::now();
  interval_ += (std::min(start - std::exchange(sent_at_, start), 0.05) - interval_) / 8;
  pixels::CodecPolicy policy = link_.plan(job.policy, interval_, start);
  if (policy.may_scale && scale_) policy.scale = scale_->scale();
  // Waiting for the link or for the GPU is no work that fewer pixels would save.
  job.frame->wait_until_drawn();
  double work = -os::now();
  const std::optional<pixels::Room> room = encoder_.encode(job.frame, policy, [&](const pixels::Patch& patch) {
    work += os::now();
    emit(patch);
    work -= os::now();
  });
  if (!room) return;
  if (scale_) scale_->note({start, std::max(work + os::now(), policy.unpacking_time), *room});
  refine_at_ = os::now() + kRestTime;
  refining_share_ = kFirstRefiningShare;
}

void SurfaceEncoding::refine(bool is_urgent) {
  refine_at_ = os::now() + proto::kFrameTime;
  pixels::CodecPolicy policy = link_.plan(policy_, proto::kFrameTime, os::now());
  policy.budget = static_cast<uint64_t>(std::ceil(refining_share_ * static_cast<double>(policy.budget)));
  // A budget still says that the link is worth compressing for.
  if (is_urgent && policy.budget != 0) policy.budget = UINT32_MAX;
  refining_share_ = std::min(kRefiningGrowth * refining_share_, 1.0);
  encoder_.refine(policy, [&](const pixels::Patch& patch) {
    if (meter_) meter_->apply(patch, refinement_.width, refinement_.height);
    output(refinement_, patch);
  });
}

void SurfaceEncoding::output(const FrameHeader& header, const pixels::Patch& patch) {
  // About what the message, gRPC and each rectangle add.
  link_.spend(patch.pixels.size() + header.samples.size() + 50 +
              6 * (patch.rectangles.size() + patch.enlarged.size()));
  output_.frame(header, patch);
}

}  // namespace glrelay::render
