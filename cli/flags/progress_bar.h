// A line on a terminal that shows how far a job is. Anywhere else it prints nothing.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <string>

#include "server/settings/units.h"

namespace glrelay::cli {

class ProgressBar {
 public:
  explicit ProgressBar(uint64_t total, bool shows_share = false) : total_(total), shows_share_(shows_share) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  // On the way to the first frame that counts.
  void pass(uint64_t frame) {
    if (done_ == 0) started_ = Clock::now();
    if (done_ == 0 && is_due()) std::fprintf(stderr, "\r\033[Kpassing frame %lu", frame);
  }

  void advance() {
    if (++done_ == total_) return erase();
    if (!is_due()) return;
    constexpr uint64_t kWidth = 30;
    const std::string bar =
        std::string(kWidth * done_ / total_, '#') + std::string(kWidth - kWidth * done_ / total_, '-');
    const auto left =
        static_cast<uint64_t>((Clock::now() - started_) / done_ * (total_ - done_) / std::chrono::seconds(1));
    const std::string count = shows_share_ ? std::to_string(100 * done_ / total_) + "%"
                                           : std::to_string(done_) + " of " + std::to_string(total_);
    std::fprintf(stderr, "\r\033[K[%s] %s, %s left", bar.c_str(), count.c_str(),
                 server::time_text(left).c_str());
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool is_due() {
    if (!is_terminal_ || Clock::now() < due_) return false;
    due_ = Clock::now() + std::chrono::milliseconds(100);
    return true;
  }

  void erase() const {
    if (is_terminal_) std::fputs("\r\033[K", stderr);
  }

  const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  const uint64_t total_;
  const bool shows_share_;
  uint64_t done_ = 0;
  Clock::time_point started_ = Clock::now();
  Clock::time_point due_;
};

}  // namespace glrelay::cli
