#include "render_core/surfaces/frame_reader.h"

namespace glrelay::render {
namespace {

// For a read to get into the driver. If it has not, it only takes longer.
constexpr std::chrono::microseconds kReadsHeadStart{100};

}  // namespace

FrameReader::~FrameReader() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  has_work_.notify_one();
  thread_.join();
}

std::shared_future<void> FrameReader::start(Read read) {
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  const auto begun = [this] {
    std::unique_lock lock(mutex_);
    begun_at_ = Clock::now();
    lock.unlock();
    has_moved_.notify_one();
  };
  // The future must not keep what the read holds of the driver, since any thread may be the last to have that.
  std::packaged_task<void()> task(
      [read = std::move(read), begun]() mutable { std::exchange(read, nullptr)(begun); });
  std::shared_future<void> done = task.get_future();
  {
    const std::lock_guard lock(mutex_);
    waiting_ = std::move(task);
    is_busy_ = true;
    begun_at_.reset();
  }
  has_work_.notify_one();
  return done;
}

void FrameReader::run() {
  for (std::unique_lock lock(mutex_);; has_moved_.notify_one()) {
    has_work_.wait(lock, [&] { return waiting_.valid() || stopping_; });
    if (!waiting_.valid()) return;
    std::packaged_task<void()> task = std::move(waiting_);
    lock.unlock();
    task();
    lock.lock();
    is_busy_ = false;
  }
}

void FrameReader::wait_until_reading() {
  std::unique_lock lock(mutex_);
  if (!is_busy_ || (begun_at_ && *begun_at_ + kReadsHeadStart < Clock::now())) return;
  clock_.pause();
  has_moved_.wait(lock, [&] { return !is_busy_ || begun_at_; });
  if (begun_at_) has_moved_.wait_until(lock, *begun_at_ + kReadsHeadStart, [&] { return !is_busy_; });
  clock_.resume();
}

void FrameReader::wait_until_read() {
  std::unique_lock lock(mutex_);
  if (!is_busy_) return;
  clock_.pause();
  has_moved_.wait(lock, [&] { return !is_busy_; });
  clock_.resume();
}

}  // namespace glrelay::render
