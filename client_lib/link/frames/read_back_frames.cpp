#include "client_lib/link/frames/read_back_frames.h"

namespace glrelay::client {
namespace {

// A program may look at a picture before it shows it, and at many parts of one that is meant for a window.
constexpr size_t kProofWithSurface = 2;
constexpr size_t kProofWithWindow = 8;
constexpr int kSmallestWithWindow = 32;
// Some toolkits swap once as they start, and never again.
constexpr uint64_t kIdleFrames = 1;

}  // namespace

void ReadBackFrames::note_surface(bool is_window) {
  const std::lock_guard lock(mutex_);
  proof_ = std::max(proof_, is_window ? kProofWithWindow : kProofWithSurface);
}

void ReadBackFrames::add(Size size, const std::function<std::string()>& png) {
  const uint64_t frames = flow_.frames_made();
  std::unique_lock lock(mutex_);
  if (std::exchange(frames_before_waiting_, frames) != frames) waiting_.clear();
  if (frames > kIdleFrames ||
      (proof_ == kProofWithWindow && std::min(size.width, size.height) < kSmallestWithWindow))
    return;
  lock.unlock();
  std::string picture = save_ ? png() : "";
  lock.lock();
  waiting_.push_back(std::move(picture));
  is_proved_ = is_proved_ || waiting_.size() >= proof_;
  if (is_proved_) count_waiting();
}

void ReadBackFrames::finish() {
  const std::lock_guard lock(mutex_);
  if (flow_.frames_made() == 0) count_waiting();
}

void ReadBackFrames::count_waiting() {
  for (const std::string& picture : std::exchange(waiting_, {})) {
    counters_.note_frame();
    if (!picture.empty()) save_(picture);
  }
}

}  // namespace glrelay::client
