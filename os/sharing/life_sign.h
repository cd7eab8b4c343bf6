// Tells another process, through memory that both have mapped, that a thread is still there. The kernel takes
// the sign away when the thread's process exits, is killed or runs exec. A process that is stopped keeps it.
#pragma once

#include <pthread.h>
#include <sys/types.h>

#include <atomic>

namespace glrelay::os {

// Zeroed memory is a sign that has not been given.
class LifeSign {
 public:
  // One thread calls both, once. The memory has to stay mapped in between.
  void give();
  void withdraw();

  bool was_given() const { return process_ != 0; }
  // For one thread of the other process, once the sign has been given. Waits for at most this long.
  bool has_ended(int seconds = 0);

 private:
  pthread_mutex_t mutex_;
  // QEMU has no robust mutexes. There, only the end of the process shows.
  bool is_robust_;
  std::atomic<pid_t> process_;
  std::atomic<bool> has_ended_;
};

}  // namespace glrelay::os
