// Ends the process if the driver takes too long over one message. Waiting for a slow client does not count.
#pragma once

#include <unistd.h>

#include <atomic>
#include <ctime>
#include <thread>
#include <utility>

#include "server/worker/worker_messages.h"

namespace glrelay::server {

// It lives as long as the process.
class Watchdog {
 public:
  // Zero sets no limit.
  void start(uint64_t seconds) {
    if (seconds != 0) std::thread([this, seconds] { watch(seconds); }).detach();
  }

  // Counted up before and after each message, so it is odd during one.
  std::atomic<uint64_t> progress = 0;
  std::atomic<bool> waits_for_client = false;

 private:
  static constexpr uint64_t kLooksPerSecond = 4;

  [[noreturn]] void watch(uint64_t seconds) const {
    std::clock_t processor_time = 0;
    for (uint64_t seen = 0, looks = 0;;
         std::this_thread::sleep_for(std::chrono::milliseconds(1000 / kLooksPerSecond))) {
      const uint64_t now = progress;
      if (std::exchange(seen, now) != now || now % 2 == 0) looks = 0;
      // A client could leave a frame unread just to keep the driver running.
      const bool is_busy = std::clock() - std::exchange(processor_time, std::clock()) > CLOCKS_PER_SEC / 50;
      if ((is_busy || !waits_for_client) && ++looks > seconds * kLooksPerSecond + 1) _exit(kExitWatchdog);
    }
  }
};

}  // namespace glrelay::server
