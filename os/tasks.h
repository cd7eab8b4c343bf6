// Spreads work over the cores that this process may use. The helper threads start with the first task, have all
// signals blocked, and last as long as the process.
#pragma once

#include <functional>
#include <memory>

namespace glrelay::os {

// As far as the affinity and a container's quota say. The first call reads a file, so it has to come before a
// sandbox closes.
double usable_cores();
// How many tasks can run at once, counting the thread that waits for them.
size_t task_threads();

class Task {
 public:
  explicit Task(std::function<void()> work);
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  // Drops the work if it has not begun, and else waits for it.
  ~Task();

  // Runs waiting tasks until this one is done. Throws what its work has thrown.
  void finish();

 private:
  struct Pool;

  const std::function<void()> work_;
  Pool& pool_;
  bool is_done_ = false;
  std::exception_ptr failure_;
};

// The most bands that have begun and are not yet taken. Band n may reuse the memory of band n minus this.
inline size_t bands_at_once() { return task_threads() + 1; }

// Calls work() for each band, on any thread, and then take(), in order and on this one.
void in_bands(size_t count, const std::function<void(size_t)>& work,
              const std::function<void(size_t)>& take = nullptr);

}  // namespace glrelay::os
