#include "recording/contents.h"

#include "recording/read_backs.h"

namespace glrelay::recording {
namespace {

constexpr size_t kMostDrivers = 16;

class FrameFinder {
 public:
  void add(const v1::ClientMessage& message) {
    messages_ += is_numbered(message) ? 1 : 0;
    if (message.has_create_surface()) note_size(message.create_surface());
    if (message.create_surface().has_no_window()) unseen_.insert(message.create_surface().surface());
    has_shown_ = has_shown_ || message.has_swap_buffers();
    if (message.has_resize_surface()) note_size(message.resize_surface());
    if (message.has_swap_buffers())
      unanswered_.push_back(
          frame_of(message.swap_buffers().surface(), FrameInfo::kSwap, proto::position_of(messages_)));
    if (!message.has_batch() || has_shown_) return;
    for (const auto& [command, width, height] : read_backs_in(message.batch()))
      read_backs_.push_back({FrameInfo::kReadBack, width, height, proto::position_of(messages_, command)});
  }

  // In the same order as FrameIndex.
  void add(const v1::Frame& frame) {
    has_shown_ = has_shown_ || !unseen_.contains(frame.surface());
    if (frame.swap() && !unanswered_.empty()) {
      frames_.push_back(unanswered_.front());
      return unanswered_.pop_front();
    }
    frames_.push_back(frame.width() != 0
                          ? FrameInfo{FrameInfo::kFlush, frame.width(), frame.height(), frame.position()}
                          : frame_of(frame.surface(), FrameInfo::kFlush, 0));
  }

  std::vector<FrameInfo> take() {
    frames_.insert(frames_.end(), unanswered_.begin(), unanswered_.end());
    // A headless program may flush its pbuffer on the side.
    return std::move(!has_shown_ && read_backs_.size() >= frames_.size() ? read_backs_ : frames_);
  }

 private:
  template <class Message>
  void note_size(const Message& message) {
    sizes_[message.surface()] = {message.width(), message.height()};
  }

  FrameInfo frame_of(uint32_t surface, FrameInfo::Kind kind, proto::Position position) {
    return {kind, sizes_[surface].first, sizes_[surface].second, position};
  }

  uint64_t messages_ = 0;
  // There has been a swap, or a flush of a window.
  bool has_shown_ = false;
  std::set<uint32_t> unseen_;
  std::map<uint32_t, std::pair<uint32_t, uint32_t>> sizes_;
  std::deque<FrameInfo> unanswered_;
  std::vector<FrameInfo> frames_;
  std::vector<FrameInfo> read_backs_;
};

}  // namespace

Contents::Contents(const Recording& recording) {
  FrameFinder finder;
  recording.read(
      [&](const v1::ClientMessage& message) {
        if (message.has_hello()) hello = message.hello();
        return finder.add(message), true;
      },
      [&](const v1::ServerMessage& message) {
        const v1::ContextInfo& info = message.context_info();
        if (message.has_welcome()) welcome = message.welcome();
        if (message.has_frame()) finder.add(message.frame());
        if (message.has_effects()) trace.add(message.effects());
        if (!info.renderer().empty() && drivers.size() < kMostDrivers)
          drivers.insert(info.renderer() + ", " + info.version());
      });
  frames = finder.take();
}

}  // namespace glrelay::recording
