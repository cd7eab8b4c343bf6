#include "os/sharing/life_sign.h"

#include <unistd.h>

#include <cerrno>
#include <ctime>
#include <fstream>
#include <string>

namespace glrelay::os {
namespace {

bool make_mutex(pthread_mutex_t& mutex, int robustness) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&attributes, robustness);
  const bool made = pthread_mutex_init(&mutex, &attributes) == 0;
  pthread_mutexattr_destroy(&attributes);
  return made;
}

// One that has ended, but that nobody has waited for, has no memory.
bool is_running(pid_t process) {
  size_t pages = 0;
  std::ifstream("/proc/" + std::to_string(process) + "/statm") >> pages;
  return pages != 0;
}

}  // namespace

void LifeSign::give() {
  is_robust_ = make_mutex(mutex_, PTHREAD_MUTEX_ROBUST);
  if (!is_robust_) make_mutex(mutex_, PTHREAD_MUTEX_STALLED);
  pthread_mutex_lock(&mutex_);
  process_ = getpid();
}

void LifeSign::withdraw() { pthread_mutex_unlock(&mutex_); }

bool LifeSign::has_ended(int seconds) {
  if (has_ended_) return true;
  timespec until{};
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_sec += seconds;
  const int result = seconds != 0 ? pthread_mutex_timedlock(&mutex_, &until) : pthread_mutex_trylock(&mutex_);
  const bool is_ours = result == 0 || result == EOWNERDEAD;
  if (is_ours) pthread_mutex_unlock(&mutex_);
  has_ended_ = is_ours || (!is_robust_ && !is_running(process_));
  return has_ended_;
}

}  // namespace glrelay::os
