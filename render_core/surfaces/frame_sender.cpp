#include "render_core/surfaces/frame_sender.h"

#include <utility>

namespace glrelay::render {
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
      if (!at->second->is_exact() &&
          (next == encodings_.end() || at->second->refine_at() < next->second->refine_at()))
        next = at;
    }
    constexpr double kIdleTime = 3600;
    const std::chrono::duration<double> due(next != encodings_.end() ? next->second->refine_at() - os::now()
                                                                     : kIdleTime);
    if (!waiting_ && (next == encodings_.end() || (!is_urgent_ && due.count() > 0))) {
      if (std::exchange(is_urgent_, false)) changed_.notify_all();
      changed_.wait_for(lock, due);
      continue;
    }
    std::optional<FrameJob> job = std::exchange(waiting_, std::nullopt);
    const uint32_t surface = job ? job->header.surface : next->first;
    std::exception_ptr failure;
    try {
      std::shared_ptr<SurfaceEncoding>& kept = encodings_[surface];
      if (!kept) kept = std::make_shared<SurfaceEncoding>(output_, link_, places);
      const std::shared_ptr<SurfaceEncoding> encoding = kept;
      const bool is_urgent = is_urgent_;
      sending_ = true;
      lock.unlock();
      changed_.notify_all();
      if (job && job->read.valid()) job->read.get();
      !job ? encoding->refine(is_urgent) : job->frame ? encoding->send(*job) : output_.frame(job->header, {});
      job.reset();
    } catch (...) {
      failure = std::current_exception();
    }
    if (!lock.owns_lock()) lock.lock();
    failure_ = failure;
    sending_ = false;
    changed_.notify_all();
  }
}

}  // namespace glrelay::render
