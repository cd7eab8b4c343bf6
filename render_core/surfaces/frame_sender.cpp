#include "render_core/surfaces/frame_sender.h"

#include <cmath>

#include "pixels/encoding/tile_encoder.h"
#include "pixels/frames/error_samples.h"
#include "proto/steps.h"
#include "render_core/surfaces/error_meter.h"

namespace glrelay::render {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kRestTime{150};
constexpr std::chrono::milliseconds kRefineInterval{17};
// For a read to get into the driver. If it has not, it only takes longer.
constexpr std::chrono::microseconds kReadsHeadStart{100};
// The swaps may have stopped only because the link is jammed, so refining gathers speed over half a second.
constexpr double kFirstRefiningShare = 0.2;
constexpr double kRefiningGrowth = 1.055;

}  // namespace

struct FrameSender::Encoding {
  pixels::TileEncoder encoder;
  FrameHeader refinement{};
  bool has_sent = false;
  pixels::CodecPolicy policy;
  double sent_at = 0;
  double interval = proto::kFrameTime;
  Clock::time_point refine_at;
  // Of the budget.
  double refining_share = 0;
  std::optional<ErrorMeter> meter;
};

FrameSender::~FrameSender() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void FrameSender::wait_for_earlier(std::unique_lock<std::mutex>& lock, const std::function<bool()>& is_done) {
  if (is_done()) return;
  clock.pause();
  changed_.wait(lock, [&] { return is_done() || failure_; });
  clock.resume();
}

void FrameSender::submit(FrameJob job) {
  if (cue.showing == FrameCue::kNever) return;
  job.header.position = cue.position;
  job.is_sent_unchanged =
      job.is_sent_unchanged || job.header.kind == FrameKind::kSwap || cue.showing == FrameCue::kAlways;
  {
    std::unique_lock lock(mutex_);
    wait_for_earlier(lock, [&] { return !waiting_; });
    if (failure_) std::rethrow_exception(failure_);
    if (job.header.kind == FrameKind::kSwap) job.header.waited = clock.end_frame();
    unread_ += job.read ? 1 : 0;
    waiting_ = std::move(job);
  }
  changed_.notify_all();
}

void FrameSender::wait_until_sent() {
  std::unique_lock lock(mutex_);
  wait_for_earlier(lock, [&] { return !waiting_ && !sending_; });
  if (failure_) std::rethrow_exception(failure_);
}

void FrameSender::wait_until_exact() {
  std::unique_lock lock(mutex_);
  is_urgent_ = true;
  changed_.notify_all();
  wait_for_earlier(lock, [&] { return !is_urgent_; });
  if (failure_) std::rethrow_exception(failure_);
}

void FrameSender::wait_until_reading() {
  std::unique_lock lock(mutex_);
  wait_for_earlier(lock, [&] { return unread_ == (reading_since_ ? 1 : 0); });
  if (!reading_since_ || failure_) return;
  clock.pause();
  changed_.wait_until(lock, *reading_since_ + kReadsHeadStart, [&] { return unread_ == 0; });
  clock.resume();
}

void FrameSender::wait_until_read() {
  std::unique_lock lock(mutex_);
  wait_for_earlier(lock, [&] { return unread_ == 0; });
}

void FrameSender::forget(uint32_t surface) {
  wait_until_sent();
  const std::lock_guard lock(mutex_);
  encodings_.erase(surface);
}

void FrameSender::run() {
  std::unique_lock lock(mutex_);
  while (!stopping_ && !failure_) {
    auto next = encodings_.end();
    for (auto at = encodings_.begin(); at != encodings_.end(); ++at) {
      if (!at->second->encoder.is_exact() &&
          (next == encodings_.end() || at->second->refine_at < next->second->refine_at))
        next = at;
    }
    if (!waiting_ && (next == encodings_.end() || (!is_urgent_ && next->second->refine_at > Clock::now()))) {
      if (std::exchange(is_urgent_, false)) changed_.notify_all();
      changed_.wait_until(
          lock, next != encodings_.end() ? next->second->refine_at : Clock::now() + std::chrono::hours(1));
      continue;
    }
    const std::optional<FrameJob> job = std::exchange(waiting_, std::nullopt);
    const uint32_t surface = job ? job->header.surface : next->first;
    std::exception_ptr failure;
    try {
      std::shared_ptr<Encoding>& kept = encodings_[surface];
      if (!kept) kept = std::make_shared<Encoding>();
      const std::shared_ptr<Encoding> encoding = kept;
      const bool is_urgent = is_urgent_;
      sending_ = true;
      lock.unlock();
      changed_.notify_all();
      job ? send(*job, *encoding) : refine(*encoding, is_urgent);
    } catch (...) {
      failure = std::current_exception();
    }
    if (!lock.owns_lock()) lock.lock();
    failure_ = failure;
    sending_ = false;
    changed_.notify_all();
  }
}

void FrameSender::send(const FrameJob& job, Encoding& encoding) {
  if (job.read) {
    job.read([this] {
      std::unique_lock lock(mutex_);
      reading_since_ = Clock::now();
      lock.unlock();
      changed_.notify_all();
    });
    std::unique_lock lock(mutex_);
    --unread_;
    reading_since_.reset();
    lock.unlock();
    changed_.notify_all();
  }
  FrameHeader header = job.header;
  if (!job.picture) return output_.frame(header, {});
  bool changed = false;
  encoding.refinement = {header.surface, header.width, header.height, FrameKind::kRefinement};
  encoding.policy = job.policy;
  const double now = os::now();
  encoding.interval += (std::min(now - std::exchange(encoding.sent_at, now), 0.05) - encoding.interval) / 8;
  if (job.error.whole && !encoding.meter) encoding.meter.emplace();
  encoding.encoder.encode(
      job.picture, link_.plan(job.policy, encoding.interval, now), [&](const pixels::Patch& patch) {
        changed = changed || !patch.rectangles.empty();
        if (encoding.meter) encoding.meter->apply(patch, header.width, header.height);
        if (!patch.more && job.error.whole)
          header.squared_error = encoding.meter->squared_error(job.picture->view());
        if (!patch.more && job.error.samples && !encoding.encoder.is_exact())
          header.samples = pixels::take_samples(job.picture->view(), proto::message_at(header.position));
        if (!changed && !job.is_sent_unchanged) return;
        header.is_first = !std::exchange(encoding.has_sent, true);
        emit(header, patch);
      });
  encoding.refine_at = Clock::now() + kRestTime;
  encoding.refining_share = kFirstRefiningShare;
}

void FrameSender::refine(Encoding& encoding, bool is_urgent) {
  const FrameHeader& header = encoding.refinement;
  pixels::CodecPolicy policy = link_.plan(encoding.policy, proto::kFrameTime, os::now());
  policy.budget =
      static_cast<uint64_t>(std::ceil(encoding.refining_share * static_cast<double>(policy.budget)));
  // A budget still says that the link is worth compressing for.
  if (is_urgent && policy.budget != 0) policy.budget = UINT32_MAX;
  encoding.refining_share = std::min(kRefiningGrowth * encoding.refining_share, 1.0);
  encoding.encoder.refine(policy, [&](const pixels::Patch& patch) {
    if (encoding.meter) encoding.meter->apply(patch, header.width, header.height);
    emit(header, patch);
  });
  encoding.refine_at = Clock::now() + kRefineInterval;
}

void FrameSender::emit(const FrameHeader& header, const pixels::Patch& patch) {
  // About what the message, gRPC and each rectangle add.
  link_.spend(patch.pixels.size() + header.samples.size() + 50 + 6 * patch.rectangles.size());
  output_.frame(header, patch);
}

}  // namespace glrelay::render
