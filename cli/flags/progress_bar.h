// A line on a terminal that shows how far a job is. A log gets a line now and then. Any thread may use it.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <mutex>
#include <string>

#include "server/settings/units.h"

namespace glrelay::cli {

class ProgressBar {
 public:
  // `things` is what it counts. Without that, it shows a share, and only on a terminal.
  explicit ProgressBar(uint64_t total, std::string things = "") : total_(total), things_(std::move(things)) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  // On the way to the first frame that counts.
  void pass(uint64_t frame) {
    const std::lock_guard lock(mutex_);
    if (done_ == 0) started_ = Clock::now();
    if (done_ == 0 && is_due())
      std::fprintf(stderr, is_terminal_ ? "\r\033[Kpassing frame %lu" : "glrelay: passing frame %lu\n", frame);
  }

  void say(const std::string& line) {
    const std::lock_guard lock(mutex_);
    erase();
    std::fprintf(stderr, "glrelay: %s\n", line.c_str());
  }

  void advance() {
    const std::lock_guard lock(mutex_);
    if (++done_ == total_) return erase();
    if (!is_due()) return;
    constexpr uint64_t kWidth = 30;
    const std::string bar =
        std::string(kWidth * done_ / total_, '#') + std::string(kWidth - kWidth * done_ / total_, '-');
    const auto left =
        static_cast<uint64_t>((Clock::now() - started_) / done_ * (total_ - done_) / std::chrono::seconds(1));
    const std::string count = things_.empty() ? std::to_string(100 * done_ / total_) + "%"
                                              : std::to_string(done_) + " of " + std::to_string(total_);
    const std::string start =
        is_terminal_ ? "\r\033[K[" + bar + "] " + count : "glrelay: " + count + " " + things_;
    std::fprintf(stderr, "%s, %s left%s", start.c_str(), server::time_text(left).c_str(),
                 is_terminal_ ? "" : "\n");
  }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds kLogStep{10000};

  bool is_due() {
    if ((!is_terminal_ && things_.empty()) || Clock::now() < due_) return false;
    due_ = Clock::now() + (is_terminal_ ? std::chrono::milliseconds(100) : kLogStep);
    return true;
  }

  void erase() const {
    if (is_terminal_) std::fputs("\r\033[K", stderr);
  }

  const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  const uint64_t total_;
  const std::string things_;
  std::mutex mutex_;
  uint64_t done_ = 0;
  Clock::time_point started_ = Clock::now();
  Clock::time_point due_ = is_terminal_ ? started_ : started_ + kLogStep;
};

}  // namespace glrelay::cli
