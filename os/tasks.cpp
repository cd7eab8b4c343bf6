#include "os/tasks.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <mutex>
#include <thread>

#include "os/blocked_signals.h"
#include "os/forks.h"

namespace glrelay::os {

double usable_cores() {
  static const double cores = [] {
    cpu_set_t set;
    const double allowed = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : CPU_SETSIZE;
    double quota = 0;
    double period = 0;
    std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period;
    return quota > 0 && period > 0 ? std::min(allowed, quota / period) : allowed;
  }();
  return cores;
}

size_t task_threads() {
  // More would only wait for the memory.
  constexpr double kMost = 8;
  return static_cast<size_t>(std::min(std::ceil(usable_cores()), kMost));
}

struct Task::Pool {
  void add(Task& task) {
    std::call_once(started, [this] { start_helpers(); });
    {
      const std::lock_guard lock(mutex);
      waiting.push_back(&task);
    }
    has_task.notify_one();
  }

  void start_helpers() try {
    const BlockedSignals blocked;
    for (size_t i = 1; i < task_threads(); ++i) std::thread([this] { help(); }).detach();
  } catch (const std::system_error&) {
    // Whoever waits for a task runs it.
  }

  [[noreturn]] void help() {
    for (std::unique_lock lock(mutex);; run_next(lock)) has_task.wait(lock, [&] { return !waiting.empty(); });
  }

  void run_next(std::unique_lock<std::mutex>& lock) {
    Task& task = *waiting.front();
    waiting.pop_front();
    lock.unlock();
    try {
      task.work_();
    } catch (...) {
      task.failure_ = std::current_exception();
    }
    lock.lock();
    task.is_done_ = true;
    has_done.notify_all();
  }

  std::once_flag started;
  std::mutex mutex;
  std::condition_variable has_task;
  std::condition_variable has_done;
  std::deque<Task*> waiting;
};

Task::Task(std::function<void()> work) : work_(std::move(work)), pool_(per_process<Pool>()) {
  pool_.add(*this);
}

Task::~Task() {
  // In the child of a fork, nothing is running it.
  if (&pool_ != &per_process<Pool>()) return;
  std::unique_lock lock(pool_.mutex);
  if (std::erase(pool_.waiting, this) == 0) pool_.has_done.wait(lock, [&] { return is_done_; });
}

void Task::finish() {
  std::unique_lock lock(pool_.mutex);
  while (!is_done_) pool_.waiting.empty() ? pool_.has_done.wait(lock) : pool_.run_next(lock);
  if (failure_) std::rethrow_exception(failure_);
}

void in_bands(size_t count, const std::function<void(size_t)>& work, const std::function<void(size_t)>& take) {
  std::deque<Task> begun;
  for (size_t band = 0; band < count; ++band) {
    if (count == 1) {
      work(band);
    } else {
      for (size_t next = band + begun.size(); next < count && begun.size() < bands_at_once(); ++next)
        begun.emplace_back([&work, next] { work(next); });
      begun.front().finish();
      begun.pop_front();
    }
    if (take) take(band);
  }
}

}  // namespace glrelay::os
