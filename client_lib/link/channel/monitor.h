// The lock under which the receiving thread hands things to the program's threads. Every wait under it ends
// when the session fails.
#pragma once

#include <glrelay/glrelay.h>
#include <atomic>
#include <condition_variable>
#include <mutex>

#include "client_lib/link/guest/calls.h"
#include "os/forks.h"

namespace glrelay::client {

class Monitor {
 public:
  using Lock = std::unique_lock<std::mutex>;

  static constexpr std::chrono::milliseconds kStep{250};

  Lock lock() const { return Lock(mutex_); }
  void notify() { changed_.notify_all(); }

  // Says whether the condition came true, and not the failure.
  template <class Condition>
  bool try_wait(Lock& lock, Condition condition) {
    const guest::Uncancellable uncancellable;
    while (!failed_ && !condition()) {
      changed_.wait_for(lock, kStep);
      if (!guest::this_thread.has_news) continue;
      lock.unlock();
      guest::let_overdue_signals_in();
      lock.lock();
    }
    return condition();
  }

  // Throws SessionLost.
  template <class Condition>
  void wait(Lock& lock, Condition condition) {
    if (!try_wait(lock, condition)) throw SessionLost(failure_);
  }

  // Returns after a notification, a failure or a step's time at the latest.
  void sleep(Lock& lock, double seconds) {
    const guest::Uncancellable uncancellable;
    if (!failed_)
      changed_.wait_for(lock,
                        std::min<std::chrono::duration<double>>(std::chrono::duration<double>(seconds), kStep));
    lock.unlock();
    guest::let_overdue_signals_in();
    lock.lock();
  }

  void fail(const std::string& reason) {
    const Lock held = lock();
    failure_ = reason;
    failed_ = true;
    notify();
  }

  // In the child of a fork, where the lock may belong to a thread that is gone.
  bool is_abandoned() const { return forks_ != os::fork_count; }
  bool has_failed() const { return failed_ || is_abandoned(); }

  void throw_if_failed() const {
    if (is_abandoned())
      throw Error("a connection cannot be used in the child of a fork; make a new context there");
    if (!failed_) return;
    const Lock held = lock();
    throw SessionLost(failure_);
  }

 private:
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> failed_ = false;
  const uint32_t forks_ = os::fork_count;
  std::string failure_;
};

}  // namespace glrelay::client
