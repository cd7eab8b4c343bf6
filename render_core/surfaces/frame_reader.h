// Reads frames on a thread of its own, while the next one is being drawn and the last one is being sent. See
// Backend::LaterRead.
#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <thread>

#include "render_core/surfaces/work_clock.h"

namespace glrelay::render {

// For the one thread that draws.
class FrameReader {
 public:
  using Read = std::function<void(const std::function<void()>& begun)>;

  explicit FrameReader(WorkClock& clock) : clock_(clock) {}
  FrameReader(const FrameReader&) = delete;
  FrameReader& operator=(const FrameReader&) = delete;
  ~FrameReader();

  // The last read has to be done. The result holds what this one throws.
  std::shared_future<void> start(Read read);
  // Until more drawing can be flushed without holding the read up.
  void wait_until_reading();
  void wait_until_read();

 private:
  using Clock = std::chrono::steady_clock;

  void run();

  WorkClock& clock_;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::condition_variable has_moved_;
  std::packaged_task<void()> waiting_;
  bool is_busy_ = false;
  std::optional<Clock::time_point> begun_at_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace glrelay::render
