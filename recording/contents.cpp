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
    if (message.has_resize_surface()) note_size(message.resize_surface());
    if (message.has_swap_buffers()) {
      found_.has_been_seen = true;
      found_.has_drawn_before_showing = tally_.draws + tally_.blits != 0;
      unanswered_.push_back(
          frame_of(message.swap_buffers().surface(), FrameInfo::kSwap, proto::position_of(messages_)));
      unanswered_.back().time = message.swap_buffers().time();
    }
    if (!message.has_batch()) return;
    for (const auto& [command, area, tally] : read_backs_in(message.batch(), &tally_)) {
      found_.reads.push_back({{FrameInfo::kReadBack, static_cast<uint32_t>(area.width()),
                               static_cast<uint32_t>(area.height()), proto::position_of(messages_, command)},
                              area,
                              tally});
    }
  }

  // In the same order as FrameIndex.
  void add(const v1::Frame& frame) {
    found_.has_been_seen = found_.has_been_seen || !unseen_.contains(frame.surface());
    if (frame.swap() && !unanswered_.empty()) {
      found_.shown.push_back(unanswered_.front());
      return unanswered_.pop_front();
    }
    found_.has_drawn_before_showing = tally_.draws + tally_.blits != 0;
    found_.shown.push_back(frame.width() != 0 ? FrameInfo{FrameInfo::kFlush, frame.width(), frame.height(),
                                                          frame.position(), frame.surface()}
                                              : frame_of(frame.surface(), FrameInfo::kFlush, 0));
  }

  Pictures take() {
    found_.shown.insert(found_.shown.end(), unanswered_.begin(), unanswered_.end());
    return std::move(found_);
  }

  // A trimmed recording lists its frames as flushes, and any other swap is there only for what it leaves.
  std::vector<FrameInfo> take_listed() {
    for (FrameInfo& frame : found_.shown) {
      const auto swap = std::ranges::lower_bound(unanswered_, frame.position, {}, &FrameInfo::position);
      if (swap != unanswered_.end() && swap->position == frame.position) frame = *swap;
      if (frame.surface == 0) frame.kind = FrameInfo::kReadBack;
    }
    return std::move(found_.shown);
  }

 private:
  template <class Message>
  void note_size(const Message& message) {
    sizes_[message.surface()] = {message.width(), message.height()};
  }

  FrameInfo frame_of(uint32_t surface, FrameInfo::Kind kind, proto::Position position) {
    return {kind, sizes_[surface].first, sizes_[surface].second, position, surface};
  }

  uint64_t messages_ = 0;
  Tally tally_;
  std::set<uint32_t> unseen_;
  std::map<uint32_t, std::pair<uint32_t, uint32_t>> sizes_;
  std::deque<FrameInfo> unanswered_;
  Pictures found_;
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
  if (hello.is_trimmed()) {
    plain_frames = finder.take_listed();
    if (!plain_frames.empty())
      sources.push_back({"trimmed", "what it was trimmed to", plain_frames}), meant = 0;
    return;
  }
  const Pictures pictures = finder.take();
  plain_frames = pictures.plain_frames();
  if (recording.frames().size() != pictures.shown.size())
    recording.damaged("its index does not list its frames");
  // Recordings of these versions have been rendered before, and their frames stay.
  static_cast<Choice&>(*this) = find_sources(pictures, trace, recording.version() <= 3);
}

}  // namespace glrelay::recording
