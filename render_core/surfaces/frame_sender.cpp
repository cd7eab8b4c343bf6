#include "render_core/surfaces/frame_sender.h"

namespace glrelay::render {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kRestTime{150};
constexpr std::chrono::milliseconds kRefineInterval{17};

uint64_t squared_error(proto::ImageView exact, const std::vector<uint32_t>& seen) {
  uint64_t sum = 0;
  for (uint32_t y = 0; y < exact.height; ++y) {
    for (uint32_t x = 0; x < exact.width; ++x) {
      for (const int shift : {0, 8, 16}) {
        const int error = static_cast<int>(exact.row(y)[x] >> shift & 255) -
                          static_cast<int>(seen[size_t{y} * exact.width + x] >> shift & 255);
        sum += static_cast<uint64_t>(error * error);
      }
    }
  }
  return sum;
}

}  // namespace

FrameSender::~FrameSender() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void FrameSender::submit(FrameJob job) {
  if (cue.showing == FrameCue::kNever) return;
  job.header.position = cue.position;
  job.is_sent_unchanged = job.header.kind == FrameKind::kSwap || cue.showing == FrameCue::kAlways;
  {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !waiting_ || failure_; });
    if (failure_) std::rethrow_exception(failure_);
    unread_ += job.read ? 1 : 0;
    waiting_ = std::move(job);
  }
  changed_.notify_all();
}

void FrameSender::wait_until_sent() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return (!waiting_ && !sending_) || failure_; });
  if (failure_) std::rethrow_exception(failure_);
}

void FrameSender::wait_until_read() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return unread_ == 0 || failure_; });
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
      if (!at->second->encoder->is_exact() &&
          (next == encodings_.end() || at->second->refine_at < next->second->refine_at))
        next = at;
    }
    if (!waiting_ && (next == encodings_.end() || next->second->refine_at > Clock::now())) {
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
      sending_ = true;
      lock.unlock();
      changed_.notify_all();
      job ? send(*job, *encoding) : refine(*encoding);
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
    job.read();
    const std::lock_guard lock(mutex_);
    --unread_;
    changed_.notify_all();
  }
  FrameHeader header = job.header;
  if (!job.picture) return output_.frame(header, {});
  bool changed = false;
  encoding.refinement = {header.surface, header.width, header.height, FrameKind::kRefinement};
  encoding.budget = job.policy.budget;
  encoding.encoder->encode(job.picture, job.policy, [&](const proto::Patch& patch) {
    changed = changed || !patch.rectangles.empty();
    if (job.measure_error) {
      encoding.decoded.resize(job.picture->pixels.size());
      encoding.decoder->apply(patch, {encoding.decoded.data(), header.width, header.height, header.width});
      if (!patch.more) header.squared_error = squared_error(job.picture->view(), encoding.decoded);
    }
    if (!changed && !job.is_sent_unchanged) return;
    header.is_first = !std::exchange(encoding.has_sent, true);
    output_.frame(header, patch);
  });
  encoding.refine_at = Clock::now() + kRestTime;
}

void FrameSender::refine(Encoding& encoding) {
  encoding.encoder->refine(encoding.budget != 0 ? encoding.budget : UINT64_MAX,
                           [&](const proto::Patch& patch) { output_.frame(encoding.refinement, patch); });
  encoding.refine_at = Clock::now() + kRefineInterval;
}

}  // namespace glrelay::render
