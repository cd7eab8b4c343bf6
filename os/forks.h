// For a library in a process that may fork: the child has the library's objects, but none of its threads.
#pragma once

#include <pthread.h>

#include <atomic>
#include <cstdint>

namespace glrelay::os {

// How many forks lie between the process that loaded this code and the one that is running it.
inline constinit std::atomic<uint32_t> fork_count = 0;
inline const int kCountsForks = pthread_atfork(nullptr, nullptr, [] { ++fork_count; });

// A process-wide object that is never destroyed. The child of a fork gets a new one at its first use, which may
// take plain data from the parent's in a method inherit(const T&).
template <class T>
T& per_process() {
  struct Slot {
    uint32_t forks = fork_count;
    T object;
  };
  static constinit std::atomic<Slot*> current = nullptr;
  for (Slot* seen = current;;) {
    if (seen != nullptr && seen->forks == fork_count) return seen->object;
    auto* fresh = new Slot;
    if constexpr (requires { fresh->object.inherit(seen->object); }) {
      if (seen != nullptr) fresh->object.inherit(seen->object);
    }
    if (current.compare_exchange_strong(seen, fresh)) return fresh->object;
    delete fresh;
  }
}

}  // namespace glrelay::os
