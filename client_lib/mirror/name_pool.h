// Object names that the server has generated ahead of the program's asking.
#pragma once

#include <algorithm>
#include <deque>
#include <mutex>
#include <span>
#include <vector>

#include "proto/gl_types.h"

namespace glrelay::client {

class NamePool {
 public:
  // Fills `names`. If the pool has too few, it calls generate(span) for those and some more.
  template <class Generate>
  void take(std::span<GLuint> names, Generate generate) {
    std::unique_lock lock(mutex_);
    if (names_.size() < names.size()) {
      // A program that makes few objects gets no spare names at all.
      const size_t spare = ++refills_ < 4 ? 0 : size_t{8} << std::min(refills_ - 4, 5U);
      std::vector<GLuint> fresh(names.size() + spare);
      lock.unlock();
      generate(fresh);
      std::erase(fresh, 0);
      lock.lock();
      names_.insert(names_.end(), fresh.begin(), fresh.end());
    }
    const size_t count = std::min(names.size(), names_.size());
    std::copy_n(names_.begin(), count, names.begin());
    names_.erase(names_.begin(), names_.begin() + static_cast<ptrdiff_t>(count));
  }

  // The program has bound or deleted a name that it never asked for, which old GL allows.
  void withdraw(GLuint name) {
    const std::lock_guard lock(mutex_);
    if (!names_.empty() && name >= names_.front()) std::erase(names_, name);
  }

 private:
  std::mutex mutex_;
  std::deque<GLuint> names_;
  unsigned refills_ = 0;
};

}  // namespace glrelay::client
